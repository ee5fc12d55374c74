import csv
import json

import numpy as np
import pytest

import yarkocpp
from yarkocpp.orbit.read import read_orbit_catalogue
from yarkocpp.simulation.catalogue import catalogue_targets

# Bennu and 2020 GF from the Minor Planet Center's catalogue of near-Earth asteroids.
CATALOGUE = """\
designation,number,H,epoch_jd_tt,a_au,e,i_deg,node_deg,peri_deg,M_deg,n_obs,n_oppositions,\
first_obs_year,arc_days,last_obs
1999 RQ36,101955,20.68,2461000.5,1.1260025,0.2036974,6.03279,1.96896,66.40729,267.46894,590,7,\
1999,,2025-04-28
2020 GF,,26.0,2461000.5,0.8374289,0.2356988,3.94016,5.24786,348.66879,336.43349,16,1,,13,2020-04-03
"""


def table(path):
    with open(path) as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return yarkocpp.simulate(tmp_path_factory.mktemp("simulated"), 100, seed=5).folder


def test_every_file_is_labelled_and_the_names_agree(folder):
    truth, orbits = table(folder / "truth.csv"), table(folder / "orbits.csv")
    assert {row["simulated"] for row in truth + orbits} == {"true"}
    names = [row["name"] for row in truth]
    assert read_orbit_catalogue(folder / "orbits.csv").principal_names() == names
    read = [yarkocpp.read_observations(path) for path in sorted(folder.glob("observations/*"))]
    assert [(each.name, each.simulated) for each in read] == [(name, True) for name in names]


def test_the_files_depend_on_the_seed_but_not_on_the_workers(folder, tmp_path):
    assert contents(yarkocpp.simulate(tmp_path, 100, 5, workers=2).folder) == contents(folder)
    other = contents(yarkocpp.simulate(tmp_path, 2, 6).folder)
    assert len(other) == 4  # the earlier simulation is gone
    assert all(text != contents(folder)[name] for name, text in other.items())


def test_fits_recover_the_true_a2_within_their_sigma(folder):
    orbits, errors = read_orbit_catalogue(folder / "orbits.csv"), []
    for row in table(folder / "truth.csv"):
        if int(row["n_apparitions"]) > 2:
            observations = yarkocpp.read_observations(folder / f"observations/{row['name']}.obs")
            fit = yarkocpp.fit(observations, ["A2"], orbit=orbits[row["name"]])
            errors.append((fit.value("A2") - float(row["a2"])) / fit.sigma("A2"))
    assert len(errors) >= 10
    assert 0.5 < np.sqrt(np.mean(np.square(errors))) < 1.5


def test_a_catalogues_arcs_and_counts_are_followed(tmp_path, cli):
    (tmp_path / "neas.csv").write_text(CATALOGUE)
    status, out, _ = cli("simulate", "--out", tmp_path, "--orbits", tmp_path / "neas.csv", "--json")
    assert (status, json.loads(out)["n_objects"], json.loads(out)["simulated"]) == (0, 2, True)
    short = yarkocpp.read_observations(tmp_path / "observations/2020GF.obs").optical
    assert len(short) == 16
    assert short["mjd"][[0, -1]] == pytest.approx([58_942 - 13, 58_942], abs=1)
    bennu = table(tmp_path / "truth.csv")[0]
    assert (bennu["name"], bennu["n_optical"], bennu["n_apparitions"]) == ("101955", "590", "7")


@pytest.mark.parametrize(
    ("name", "first", "n_optical", "n_apparitions"),
    [
        ("mpc_nea_extended_excerpt.json", 1893, 9296, 51),
        ("mpc_MPCORB_excerpt.dat", 1801, 6751, 115),
    ],
)
def test_arcs_are_read_from_the_mpcs_own_files(shared, name, first, n_optical, n_apparitions):
    (_, target), *_ = catalogue_targets(shared / "data/replies" / name, None, None)
    assert (target.n_optical, target.n_apparitions) == (n_optical, n_apparitions)
    assert 2000 + (target.first - 51_544.5) / 365.25 == pytest.approx(first, abs=0.5)


def test_orbits_without_arcs_get_a_usual_one_and_a_warning(folder, tmp_path, cli):
    status, _, err = cli(
        "simulate", "--out", tmp_path, "--orbits", folder / "orbits.csv", "--count", 2
    )
    assert (status, len(table(tmp_path / "truth.csv"))) == (0, 2)
    assert "gives no arcs" in err


@pytest.mark.parametrize("name", ["orbits.csv", "truth.csv", "observations/433.obs"])
def test_a_users_files_are_never_replaced(tmp_path, cli, name):
    (tmp_path / "observations").mkdir()
    (tmp_path / name).write_text("mine")
    status, _, err = cli("simulate", "--out", tmp_path, "--count", 1)
    assert (status, list(contents(tmp_path).values())) == (2, [b"mine"])
    assert name in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--count", 0], "count must be"),
        (["--seed", -1], "seed must be"),
        (["--workers", 0], "workers must be"),
        (["--orbits", "absent.csv"], "absent.csv"),
        (["--orbits", "neas.csv", "--count", 3], "holds 2 named orbits"),
    ],
)
def test_bad_options_are_refused_before_anything_is_written(
    tmp_path, monkeypatch, cli, options, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "neas.csv").write_text(CATALOGUE)
    status, _, err = cli("simulate", "--out", "new", *options)
    assert (status, (tmp_path / "new").exists()) == (2, False)
    assert message in err


def test_correlated_errors_are_smaller_and_leave_the_asteroids_as_they_were(folder, tmp_path, cli):
    assert (
        cli("simulate", "--out", tmp_path, "--count", 12, "--seed", 5, "--errors=correlated")[0]
        == 0
    )
    truth = table(tmp_path / "truth.csv")
    assert truth == table(folder / "truth.csv")[:12]

    def median_rms(where):
        orbits = read_orbit_catalogue(where / "orbits.csv")
        files = (where / f"observations/{row['name']}.obs" for row in truth)
        read = map(yarkocpp.read_observations, files)
        return np.median([yarkocpp.fit(each, orbit=orbits[each.name]).rms for each in read])

    assert median_rms(tmp_path) < 0.7 * median_rms(folder)
    with pytest.raises(yarkocpp.InputError, match="independent, correlated, not 'real'"):
        yarkocpp.simulate(tmp_path, 1, errors="real")
    assert table(tmp_path / "truth.csv") == truth
