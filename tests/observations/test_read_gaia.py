"""The Gaia archive's table in each of its forms. The rows are simulated."""

import gzip
import json

import numpy as np
import pytest
from astropy import units
from astropy.table import Table
from astropy.time import Time

import yarkocpp as yk
from support import synthetic
from support.gaia_transits import moved_along_scan, saved, transits, without
from yarkocpp.constants import ARCSEC
from yarkocpp.observations.prepare import prepare
from yarkocpp.observations.rows import OPTICAL
from yarkocpp.observations.transits import covariances, on_scan_axes
from yarkocpp.observations.weights import pair

ORBIT = synthetic.nea()
DAYS = np.array([1700.1234567, 1700.1974567, 2248.6565114931, 2900.99977, 3300.31234567])
KEPT = [name for name in OPTICAL.names if name not in ("source", "line")]


@pytest.fixture(scope="module")
def gaia():
    return transits(ORBIT, DAYS, np.random.default_rng(0), 101955)


def assert_same(one, other, names=KEPT):
    for name in names:
        a, b = one.optical[name], other.optical[name]
        if name == "site_step":
            assert max(a.max(), b.max()) < 1e-3
        elif a.dtype.kind == "f":
            np.testing.assert_allclose(
                a, b, 1e-12, 1e-6 * (name in ("seconds", "site")), True, name
            )
        else:
            assert (a == b).all(), name


def along_sigma_mas(observations):
    optical, axes = prepare(observations).optical, on_scan_axes(observations.optical)
    matrices = covariances(pair(optical, "sigma_{}") / ARCSEC * 1000, optical["correlation"])
    return np.sqrt(((axes @ matrices) * axes).sum(axis=2))[:, 0]


def rows_of(columns, rows):
    return {name: cells[rows] for name, cells in columns.items()}


@pytest.mark.parametrize("form", ["csv", "ecsv", "ecsv with commas", "tabledata", "binary2"])
def test_every_form_gives_the_same_rows(gaia, tmp_path, form):
    table, path = Table(gaia), tmp_path / "saved"
    table["denomination"] = "bennu"
    if form != "csv":  # these say what their units are
        table["ra"] = (table["ra"] * units.deg).to("rad")
        table["ra_error_random"] = (table["ra_error_random"] * units.mas).to("arcsec")
    if "csv" in form:
        options = {"delimiter": ","} if "commas" in form else {}
        table.write(path, format=f"ascii.{form.split()[0]}", **options)
    else:
        table.write(path, format="votable", tabledata_format=form)
    path.write_bytes(gzip.compress(path.read_bytes()))
    read = yk.read_observations(path)
    assert read.name == "101955" and not read.notes and not read.left_out
    assert_same(read, yk.read_observations(gaia))
    assert_same(read, yk.read_observations(table))
    assert_same(read, yk.read_observations(path, only=101955))


def test_times_and_correlations_keep_their_digits_also_through_a_table(gaia, tmp_path):
    read = yk.read_observations(gaia | {"ra_dec_correlation_random": np.full(45, 0.99996)})
    assert (read.optical["rms_correlation"] == 0.99996).all()
    assert read.optical["mjd"][18] == 57_445
    assert read.optical["seconds"][18] == pytest.approx(0.6565114931 * 86_400, abs=1e-7)
    assert_same(read, yk.read_observations(read.to_table()))
    read.to_table().write(tmp_path / "again.csv")
    assert_same(read, yk.read_observations(tmp_path / "again.csv"))


def test_the_epoch_in_tcb_and_the_barycentric_place_will_do(gaia):
    tcb = Time(55_197, gaia["epoch_utc"], format="mjd", scale="utc").tcb
    other = without(gaia, "geocentric", "epoch") | {"epoch": (tcb.jd1 - 2_455_197.5) + tcb.jd2}
    one, other = yk.read_observations(gaia).optical, yk.read_observations(other).optical
    assert abs(one["seconds"] - other["seconds"]).max() < 2e-5
    assert abs(one["site"] - other["site"]).max() < 0.002


def test_a_row_carries_the_shared_error_once_for_each_row_that_is_not_rejected(gaia):
    rejected = np.arange(45) < 5
    read = yk.read_observations(gaia | {"is_rejected": rejected}, strict=True)
    assert (read.optical["deleted"] == rejected).all()
    expected = np.sqrt(0.6**2 + np.repeat([4, 9, 9, 9, 9], 9) * 0.4**2)
    assert along_sigma_mas(read) == pytest.approx(expected, rel=1e-3)
    early = yk.read_observations(gaia, until="2017-12-10")  # the fourth transit spans a midnight
    assert along_sigma_mas(early)[27:] == pytest.approx([np.sqrt(0.36 + 5 * 0.16)] * 5, rel=1e-3)


def test_a_transit_with_another_outcome_is_not_fitted(gaia):
    read = yk.read_observations(
        gaia | {"astrometric_outcome_transit": np.repeat([1, 2, 1, 1, 1], 9)}
    )
    assert read.optical["deleted"].sum() == 9 and "outcome" in read.notes[0]


def test_the_mpcs_copies_are_dropped_but_not_its_other_transits(gaia, tmp_path):
    copies = yk.read_observations(moved_along_scan(gaia, slice(None), 300))
    mpc = synthetic.saved(copies, tmp_path / "mpc.obs")
    some = rows_of(gaia | {"is_rejected": np.arange(45) < 9}, slice(0, 22))
    for sources in ((mpc, some), (some, mpc)):
        read = yk.read_observations(*sources)
        assert (len(read), read.n_duplicates, read.optical["deleted"].sum()) == (40, 27, 9)
        assert np.isnan(read.optical["shared_ra"]).tolist() == [False] * 22 + [True] * 18


def test_a_transit_comes_from_one_release(gaia, tmp_path):
    fpr = rows_of(gaia, np.arange(45) % 9 > 0)
    dr3 = without(moved_along_scan(gaia, slice(0, 27), 2), "rejected") | {
        "g_mag": np.full(45, 19.0)
    }
    dr3 = rows_of(dr3, slice(0, 27))
    for sources in ((fpr, dr3), (dr3, fpr)):
        assert_same(yk.read_observations(*sources), yk.read_observations(fpr))
    bare = [without(each, "rejected", "g_mag") for each in (fpr, dr3)]
    for sources in (bare, bare[::-1]):
        assert_same(yk.read_observations(*sources), yk.read_observations(bare[0]))
    in_one = saved(tmp_path / "both.csv", without(gaia, "rejected"), bare[1])
    assert_same(yk.read_observations(in_one), yk.read_observations(without(gaia, "rejected")))


def test_overlapping_pieces_of_one_table_are_that_table(gaia):
    read = yk.read_observations(rows_of(gaia, slice(0, 22)), rows_of(gaia, slice(20, None)))
    assert_same(read, yk.read_observations(gaia))


@pytest.mark.parametrize(
    ("part", "decimals", "said"),
    [
        ("epoch_utc", 6, "times are cut or rounded to 0.0864 s"),
        ("epoch_utc", 4, "times are cut or rounded to 8.64 s"),
        ("correlation_random", 4, "too few digits"),
        ("correlation_random", 0, "too few digits"),
        ("geocentric", 6, "observers' positions are rounded"),
        ("dec", 5, "positions are rounded"),
    ],
)
@pytest.mark.parametrize("padding", [0, 6])
def test_lost_digits_are_not_taken_as_exact(gaia, part, decimals, said, padding):
    cut = {
        name: [f"{value:.{decimals}f}{'.' * (not decimals)}{'0' * padding}" for value in cells]
        for name, cells in gaia.items()
        if name.endswith(part)
    }
    read = yk.read_observations(gaia | cut)
    assert len(read) == 45 and said in " ".join(prepare(read).observations.notes)
    assert along_sigma_mas(read).max() > 1.5 * np.sqrt(0.6**2 + 9 * 0.4**2)


def test_zeros_do_not_hide_the_lost_digits_of_an_epoch_in_tcb(gaia):
    epoch = [f"{day:.5f}00000" for day in gaia["epoch_utc"]]
    read = yk.read_observations(without(gaia, "epoch") | {"epoch": epoch})
    assert "rounded to 0.864 s" in " ".join(prepare(read).observations.notes)


def test_single_precision_is_not_taken_as_exact(gaia):
    for name in ("epoch_utc", "ra", "dec"):
        with pytest.raises(yk.InputError, match=f"{name} has been kept in single precision"):
            yk.read_observations(gaia | {name: gaia[name].astype("f4")})
    place = {name: gaia[name].astype("f4") for name in ("x_gaia", "y_gaia", "z_gaia")}
    read = yk.read_observations(without(gaia, "geocentric") | place)
    assert "observers' positions are rounded" in " ".join(prepare(read).observations.notes)


def test_blank_cells_do_not_make_two_releases_of_one_table(gaia):
    some = np.arange(45) % 9 == 0
    fpr = yk.read_observations(gaia | {"is_rejected": np.where(some, "true", "")})
    dr3 = yk.read_observations(without(gaia, "rejected") | {"g_mag": np.where(some, "19.1", "")})
    assert (len(fpr), fpr.optical["deleted"].sum(), len(dr3)) == (45, 5, 45)


def test_a_first_row_that_breaks_its_line_is_not_taken_for_units(gaia, tmp_path):
    table = saved(tmp_path / "noted.csv", {"note": ["seen\nagain"] + [""] * 44} | gaia)
    assert len(yk.read_observations(table)) == 45


def test_what_cannot_be_right_is_named(gaia, tmp_path):
    with pytest.raises(yk.InputError, match="needs ra_error_systematic, dec_error_systematic"):
        yk.read_observations(saved(tmp_path / "few.csv", without(gaia, "error_systematic")))
    with pytest.raises(yk.InputError, match="no count of days from 2010"):
        yk.read_observations(gaia | {"epoch_utc": gaia["epoch_utc"] + 55_197})
    with pytest.raises(yk.InputError, match="too coarse"):
        yk.read_observations(gaia | {"epoch_utc": gaia["epoch_utc"].round(1)})
    with pytest.raises(yk.InputError, match=r"over 0\.1 au from the Earth"):
        yk.read_observations(gaia | {"x_gaia_geocentric": gaia["x_gaia_geocentric"] * 1.5e8})
    odd = gaia | {"dec_error_random": np.where(np.arange(45) == 3, np.nan, 300.0)}
    (lost,) = yk.read_observations(saved(tmp_path / "odd.csv", odd)).left_out
    assert (lost.line, lost.cause) == (5, "dec_error_random is missing or impossible")
    Table(gaia).write(path := tmp_path / "cut.xml", format="votable")
    path.write_bytes(path.read_bytes()[:-3000])
    with pytest.raises(yk.InputError, match="cut short"):
        yk.read_observations(path)


def test_an_unnumbered_asteroid_goes_by_its_denomination(gaia):
    table = without(gaia, "number") | {"denomination": ["1999_rq36"] * 45}
    assert yk.read_observations(table).name == "1999 RQ36"


def test_a_table_of_many_joins_the_mpcs_records_in_a_survey(cli, gaia, tmp_path):
    other = transits(synthetic.nea(a2=1e-13), DAYS, np.random.default_rng(1), 4321)
    many = saved(tmp_path / "SsoObservation_06.csv", other, gaia)
    many.write_text("# %ECSV 1.0\n# ---\n" + many.read_text())
    ground = synthetic.saved(synthetic.observed(ORBIT, name="101955"), tmp_path / "mpc.obs")
    assert "--only 4321" in cli("detect", many)[2]
    assert cli("survey", ground, many, "--out", tmp_path / "run", "--workers", 1)[0] == 0
    assert (
        cli("export", tmp_path / "run", "--format", "json", "--out", tmp_path / "all.json")[0] == 0
    )
    records = {it["name"]: it for it in json.loads((tmp_path / "all.json").read_text())}
    alone = json.loads(cli("detect", ground, many, "--only", 101955, "--json")[1])
    assert (records["4321"]["n_optical"], records["101955"]["n_optical"]) == (45, 135)
    assert records["101955"]["sigma_a"] == alone["sigma_a"]
    assert records["101955"]["photocentre"]["source"] == "H"
