"""`fit --prepared`, read as docs/embedding.md describes it."""

import numpy as np

import yarkocpp as yk
from support import made_up, synthetic
from yarkocpp.fitting.prepared_writer import format_prepared


def table_at(lines, first, kind):
    word, count = lines[first].split()
    assert word == kind
    return np.genfromtxt(lines[first + 1 : first + 2 + int(count)], names=True)


def test_it_holds_every_digit_that_the_fit_was_given():
    echoes = made_up.radar(2, mjd=[53_631, 53_632], surface=[True, False])
    observations = synthetic.observed(synthetic.nea(), radar=echoes, name="two\nlines")
    observations.optical["deleted"][3] = True
    fit = yk.fit(synthetic.moved(observations, [7], 30), physical=yk.Physical(diameter=10))
    lines = format_prepared(fit).splitlines()
    assert lines[:2] == ["yarkocpp-prepared 1", "name two lines (simulated)"]
    optical, radar = table_at(lines, 2, "optical"), table_at(lines, 94, "radar")
    assert np.flatnonzero(optical["excluded"]).tolist() == [3] and not fit.used[7]
    assert radar["bounce_radius"].tolist() == [0.005, 0]
    for read, given in ((optical, fit.astrometry.optical), (radar, fit.astrometry.radar)):
        for name in set(given.dtype.names) - {"usable", "photocentre_radius", "group"}:
            names = [name] if given[name].ndim == 1 else [f"{name}_{axis}" for axis in "xyz"]
            assert np.array_equal(np.squeeze([read[each] for each in names]).T, given[name])


def test_the_command_writes_it_but_never_over_an_input(cli, tmp_path):
    source = synthetic.saved(synthetic.observed(synthetic.nea()), tmp_path / "a.obs")
    assert cli("fit", source, "--prepared", tmp_path / "a.txt")[0] == 0
    assert (tmp_path / "a.txt").read_text().splitlines()[-2] == "radar 0"
    status, _, err = cli("fit", source, "--prepared", source)
    assert status == 2 and "overwrite" in err
