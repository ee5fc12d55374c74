import dataclasses
import datetime
import json

import numpy as np
import pytest
from astropy.time import Time

import yarkocpp as yk
from support import real_objects, synthetic
from support.oracles import assist_state, spice_state
from yarkocpp.constants import AU_KM, DAY_S, LIGHT_KM_S
from yarkocpp.fitting.oef_writer import format_oef
from yarkocpp.observations.formats.dates import iso_times
from yarkocpp.orbit.covariance import at_epoch, square_root, stepped


@pytest.fixture(scope="module")
def orbit():
    """Simulated: one apparition, in 2011."""
    return yk.fit(
        synthetic.observed(synthetic.nea(), synthetic.tracklets(synthetic.NIGHTS[20:]))
    ).orbit


def column(prediction, name):
    return np.array([getattr(row, name) for row in prediction.rows])


def offsets(rows, centre):
    """To the east and the north, arcsec."""
    east = [(row.ra - centre.ra) * np.cos(np.radians(centre.dec)) for row in rows]
    return 3600 * np.array([east, [row.dec - centre.dec for row in rows]])


def test_neoccs_ephemeris_of_apophis(shared):
    lines = (shared / "data/encounters/99942.2021.eph").read_text().splitlines()[9:24]
    theirs = np.array([line.replace('"', "").split()[4:] for line in lines], dtype=float).T
    apophis = yk.read_orbit(shared / "data/orbits/99942.eq1")
    ours = yk.predict(apophis, start="2019-05-08 01:30", stop="2019-05-23")
    assert column(ours, "mjd").tolist() == theirs[0].tolist()
    assert 240 * column(ours, "ra") == pytest.approx([3600, 60, 1] @ theirs[1:4], abs=0.0015)
    assert 3600 * column(ours, "dec") == pytest.approx([3600, 60, 1] @ theirs[4:7], abs=0.01)
    for name, at, digit in (
        *(("V", 7, 0.01), ("elongation", 11, 0.1), ("phase", 13, 0.1), ("sun_distance", 16, 1e-3)),
        *(("distance", 17, 1e-3), ("rate_ra", 18, 2e-4), ("sigma_major", 22, 1e-3)),
        ("position_angle", 24, 0.5),
    ):
        assert column(ours, name) == pytest.approx(np.abs(theirs[at]), abs=digit), name
    assert column(ours, "rate_dec") == pytest.approx(theirs[19], abs=2e-4)


def test_the_position_has_light_time_and_nothing_else(orbit):
    """At 10° from the Sun, which bends the light of stars there by 0.05″."""
    (row,) = yk.predict(orbit, at="2015-02-24", oblateness=False).rows
    jd = Time("2015-02-24").tdb.jd
    left = jd - row.distance * AU_KM / LIGHT_KM_S / DAY_S
    x, y, z = (assist_state(orbit.state, orbit.epoch, left) - spice_state(399, jd))[:3]
    expected = np.degrees([np.arctan2(y, x) % (2 * np.pi), np.arctan2(z, np.hypot(x, y))])
    assert (row.ra, row.dec) == pytest.approx(expected, abs=0.001 / 3600)


def test_every_sigma_is_the_scatter_of_real_clones(orbit):
    when = {"at": "2012-06-01", "station": "253"}
    (nominal,) = yk.predict(orbit, **when).rows
    # The columns of a square root, to either side, have exactly the covariance.
    clones = [stepped(orbit, step, (), None) for step in square_root(orbit.covariance).T]
    rows = [
        yk.predict(dataclasses.replace(clone, covariance=orbit.covariance), **when).rows[0]
        for clone in clones
    ]
    axes, sigmas, _ = np.linalg.svd(offsets(rows, nominal))
    assert (nominal.sigma_major, nominal.sigma_minor) == pytest.approx(sigmas, rel=0.01)
    assert nominal.position_angle == pytest.approx(
        np.degrees(np.arctan2(*axes[:, 0])) % 180, abs=0.1
    )
    for name in ("delay", "doppler"):
        scatter = np.linalg.norm([getattr(row, name) - getattr(nominal, name) for row in rows])
        assert getattr(nominal, f"{name}_sigma") == pytest.approx(scatter, rel=0.01)


def test_real_echoes_and_positions_of_apophis_from_jpls_orbit(shared):
    apophis = yk.read_orbit(shared / "data/orbits/99942.sbdb.json")
    lines = (shared / "data/objects/99942.radar.txt").read_text().splitlines()
    echoes = [line.split("\t") for line in lines if "2021-03" in line and "253\t253" in line]
    assert {echo[4] for echo in echoes} == {"us", "Hz"}
    for _, time, value, sigma, unit, frequency, *_ in echoes:
        (row,) = yk.predict(apophis, at=time, station=253, frequency=float(frequency)).rows
        assert (row.delay if unit == "us" else row.doppler) == pytest.approx(
            float(value), abs=2 * float(sigma)
        )
        assert row.altitude > 15
    seen = real_objects.observations(shared, "99942").optical
    seen = seen[(seen["station"] == "F51") & (seen["mjd"] > 59_000)]
    rows = yk.predict(apophis, at=iso_times(seen), station="f51")
    assert np.abs(column(rows, "dec") - seen["dec"]).mean() * 3600 < 0.1


def test_a_long_ellipse_is_said_to_curve(orbit):
    rough = dataclasses.replace(orbit, covariance=100 * orbit.covariance)
    prediction = yk.predict(rough, at=["2011-10-01", "2035-09-01"])
    assert column(prediction, "linear").tolist() == [True, False]
    assert "first at 2035-09-01T00:00:00Z" in prediction.warnings[0]


@pytest.mark.parametrize(
    ("file", "days", "linear"), [("2007VV7.obs", 3000, False), ("2023DW.obs", 200, True)]
)
def test_a_catalogues_epoch_neither_hides_the_curve_nor_makes_one(shared, file, days, linear):
    fitted = yk.fit(yk.read_observations(shared / "data/short-arcs" / file)).orbit
    for given in (fitted, at_epoch(fitted, fitted.epoch + 3000)):
        assert yk.predict(given, at=fitted.epoch + days).rows[0].linear == linear


def test_an_orbit_fitted_without_oblateness_through_a_deep_approach_is_doubted(shared, tmp_path):
    """Simulated: Apophis, seen before and after April 2029."""
    apophis = yk.read_orbit(shared / "data/orbits/99942.sbdb.json")
    nights = np.r_[59_200:59_300:20, 62_100:62_239:10, 62_241:62_400:10]
    seen = synthetic.observed(apophis, synthetic.tracklets(nights))
    before = synthetic.observed(apophis, synthetic.tracklets(nights[nights < 59_400]))
    for observations, oblate, count in ((seen, False, 1), (seen, True, 0), (before, False, 0)):
        fit = yk.fit(observations, "A2" * (observations is seen), orbit=apophis, oblateness=oblate)
        (tmp_path / "json").write_text(json.dumps(fit.to_dict()))
        (tmp_path / "oef").write_text(format_oef(fit))
        for given in (fit.orbit, *map(yk.read_orbit, tmp_path.iterdir())):
            assert len(yk.predict(given, at="2021-03-01").warnings) == count
        assert not yk.predict(fit.orbit, at="2021-03-01", oblateness=False).warnings


def test_each_way_to_write_a_time(orbit):
    noon = datetime.datetime(2012, 3, 4, 12)
    zone = datetime.timezone(datetime.timedelta(hours=2))
    times = [
        *("2012-03-04T12:00:00Z", "2012-03-04 14:00+02:00", "2012 03 04.5", "MJD 55990.5"),
        *(2_455_991, "2455991.0", noon, noon.replace(hour=14, tzinfo=zone)),
        *(np.datetime64(noon), Time(noon).tt),
    ]
    assert set(column(yk.predict(orbit, at=times), "time")) == {"2012-03-04T12:00:00Z"}
    assert len(yk.predict(orbit, at=Time([noon, noon])).rows) == 2
    hourly = yk.predict(orbit=orbit, start=noon.date(), stop="2012-03-05", step=1 / 24)
    assert column(hourly, "time")[[1, -1]].tolist() == [
        "2012-03-04T01:00:00Z",
        "2012-03-05T00:00:00Z",
    ]
    assert hourly.to_table()["doppler"].unit == "Hz"


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"at": None}, "say when"),
        ({"at": []}, "from 1 to"),
        ({"at": "2700-01-01"}, "outside the ephemeris, which covers 1550"),
        ({"at": 2029}, "must be a UTC time"),
        ({"at": "2029-02-30"}, "must be a UTC time"),
        ({"stop": "2030-01-01"}, "not both"),
        ({"at": None, "start": "2030-01-02", "stop": "2030-01-01"}, "before start"),
        ({"at": None, "start": "2030-01-01", "stop": "2031-01-01", "step": 0}, "step must be"),
        ({"at": None, "start": "2030-01-01", "stop": "2031-01-01", "step": 1e-5}, "lengthen"),
        ({"station": "Palomar"}, "unknown station 'Palomar'"),
        ({"station": ""}, "unknown station"),
        ({"station": "C51"}, "spacecraft"),
        ({"frequency": 8.56e9}, "MHz"),
        ({"solve": "A2"}, "used as it is"),
        ({"errors": "none"}, "errors must be"),
    ],
)
def test_a_bad_request_is_named(orbit, wrong, cause):
    with pytest.raises(yk.InputError, match=cause):
        yk.predict(orbit, **{"at": "2012-01-01"} | wrong)


def test_a_model_of_errors_that_cannot_apply_is_not_ignored_silently(orbit):
    (warning,) = yk.predict(orbit, at="2012-01-01", errors="correlated").warnings
    assert "no effect" in warning


def test_the_positions_of_an_impactor_end_when_it_fell(shared):
    observations = yk.read_observations(shared / "data/short-arcs/2008TC3.obs")
    night = yk.predict(observations, start="2008-10-07", stop="2008-10-08", step=1 / 24)
    assert (len(night.rows), night.impact[:16]) == (3, "2008-10-07T02:45")
    with pytest.raises(yk.FitError, match="hits the Earth"):
        yk.predict(night.orbit, at="2008-10-08")


def test_the_command_gives_one_answer_from_observations_and_from_their_orbit(cli, tmp_path):
    source = synthetic.saved(synthetic.observed(synthetic.nea(a2=-5e-14)), tmp_path / "a.obs")
    fit, saved = ("--solve", "A2", "--oblateness", "--json"), tmp_path / "a.json"
    saved.write_text(cli("fit", source, *fit)[1])
    when = "--at", "2017-09-01", "--station", "G96"
    direct = json.loads(cli("predict", source, *fit, *when)[1])
    given = json.loads(cli("predict", "--orbit", saved, "--json", *when)[1])
    assert given["rows"][0] == direct["rows"][0]
    status, out, err = cli("predict", "--orbit", saved, *when, "--radar", "--until", "2005-01-01")
    assert (status, "--until has no effect" in err) == (0, True)
    assert f"{direct['rows'][0]['delay']:.3f}" in out
    saved.write_text(json.dumps(synthetic.nea().to_dict()))
    status, out, err = cli("predict", "--orbit", saved, *when)
    assert (status, out, "a.json: the orbit has no covariance" in err) == (2, "", True)
    assert cli("predict", *when)[0] == 2


def test_a_simulated_orbit_stays_labelled(tmp_path):
    fit = yk.fit(synthetic.observed(synthetic.nea()), errors="correlated")
    for content in (json.dumps(fit.to_dict()), format_oef(fit)):
        (tmp_path / "orbit").write_text(content)
        assert yk.predict(yk.read_orbit(tmp_path / "orbit"), at="2012-01-01").to_dict()["simulated"]
