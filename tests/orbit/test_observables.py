"""The optical and radar models against a calculation from SPICE, astropy and ERFA, and NEOCC's."""

import erfa
import numpy as np
import pytest
from astropy import units
from astropy.coordinates import EarthLocation
from astropy.time import Time
from astropy.utils import iers

import yarkocpp as yk
from support import made_up, synthetic
from support.oracles import AU_KM, J2000, spice_state
from yarkocpp.constants import ARCSEC, GM_SUN
from yarkocpp.observations.prepare import prepare
from yarkocpp.observations.stations import known_stations
from yarkocpp.orbit.prediction import Predictor
from yarkocpp.orbit.read import read_orbit
from yarkocpp.solar_system import solar_system

C = 299_792.458 * 86_400 / AU_KM  # au/d


@pytest.fixture(scope="module")
def path():
    with iers.conf.set_temp("auto_download", False):
        yield Predictor(synthetic.nea(), 2000, 4500)


def tdb(time):
    return (time.tdb.jd1 - J2000) + time.tdb.jd2


def site(code):
    return EarthLocation.from_geocentric(*known_stations().sites(np.array([code]))[0], unit="km")


def geocentric(code, time):
    return site(code).get_gcrs_posvel(time)[0].xyz.to_value("au").T


def unit(vector):
    return vector / np.linalg.norm(vector, axis=-1, keepdims=True)


def direction(path, mjd, gaia=False):
    time = Time(mjd, format="mjd")
    now = tdb(time)
    observer = spice_state(399, J2000 + now)[:3] + geocentric("G96", time)
    sun, delay = spice_state(10, J2000 + now)[:3], 0.0
    for _ in range(4):
        asteroid = path.states([now - delay])[0, :3]
        delay = np.linalg.norm(asteroid - observer) / C
    sight, distance = unit(asteroid - observer), np.linalg.norm(observer - sun)
    bent, star = (
        erfa.ld(1, sight, source, unit(observer - sun), distance, 0)
        for source in (unit(asteroid - sun), sight)
    )
    return np.array(erfa.c2s(bent if gaia else bent - star + sight))


def optical_model(path, mjd, **columns):
    rows = made_up.prepared(synthetic.tracklets([mjd], size=1)).optical
    for name, value in columns.items():
        rows[name] = value
    return path.observe(rows, made_up.prepared(radar_rows=made_up.radar()).radar[:0])


@pytest.mark.parametrize("gaia", [False, True])
@pytest.mark.parametrize("mjd", [53_633.25, 53_700.5, 54_500.125, 55_000.75])
def test_a_position_has_parallax_light_time_and_deflection(path, mjd, gaia):
    ra, dec = direction(path, mjd, gaia)
    model = optical_model(path, mjd, ra=ra % (2 * np.pi), dec=dec, full_deflection=gaia).optical
    assert np.hypot(model["residual_ra"], model["residual_dec"]) < 2e-4 * ARCSEC


def test_a_residual_is_observed_minus_computed_across_zero_hours(path):
    ra, dec = direction(path, 53_700.5)
    model = optical_model(path, 53_700.5, ra=ra - 2 * np.pi + 2 * ARCSEC, dec=dec - ARCSEC).optical
    assert model["residual_ra"] / ARCSEC == pytest.approx(2 * np.cos(dec), abs=1e-3)
    assert model["residual_dec"] / ARCSEC == pytest.approx(-1, abs=1e-3)


def test_a_timing_error_stretches_the_ellipse_along_the_motion(path):
    mjd, step = 53_633.25, 2**-12
    before, (ra, dec), later = (direction(path, mjd + k * step) for k in (-1, 0, 1))
    rate = (later - before) * [np.cos(dec), 1] / (2 * step * 86_400)
    sigma, error = 0.2 * ARCSEC, np.array([1.0, -0.5]) * ARCSEC
    covariance = sigma**2 * np.array([[1, 0.4], [0.4, 1]]) + 3**2 * np.outer(rate, rate)
    place = {"ra": ra + error[0] / np.cos(dec), "dec": dec + error[1]}
    weights = {"sigma_ra": sigma, "sigma_dec": sigma, "correlation": 0.4, "time_sigma": 3}
    whitened = optical_model(path, mjd, **place, **weights).whitened
    assert whitened @ whitened == pytest.approx(
        error @ np.linalg.solve(covariance, error), rel=1e-3
    )


def ranges(path, received, transmitter, receiver, radius_km=0.0):
    """c × delay / 2 in km, by Yeomans et al. (1992), for an array of UTC times of reception."""

    def body(states, offset):
        # A date holds 0.1 µs at best, so the last part of the way is in a straight line.
        whole = np.round((received.tdb.jd1 - J2000 + received.tdb.jd2 + offset) * 2**20) / 2**20
        rest = (received.tdb.jd1 - J2000 - whole) + received.tdb.jd2 + offset
        found = states(whole)
        return found[:, :3] + found[:, 3:] * rest[:, None]

    def antenna(code, offset):
        local = geocentric(code, received + offset * units.day)
        return body(lambda times: solar_system().states(399, times), offset) + local, local

    def flight(asteroid, station, local):
        sun = solar_system().states(10, tdb(received))[:, :3]
        e, p, q = (
            np.linalg.norm(v, axis=1) for v in (station - sun, asteroid - sun, asteroid - station)
        )
        zenith = np.arccos((unit(local) * unit(asteroid - station)).sum(axis=1))
        assert (zenith < np.radians(80)).all()
        air = 7e-9 / 86_400 / (np.cos(zenith) + 0.0014 / (0.045 + 1 / np.tan(zenith)))
        shapiro = 2 * GM_SUN / C**3 * np.log((e + p + q) / (e + p - q))
        return (q - radius_km / AU_KM) / C + shapiro + air

    def tdb_minus_tt(code, time):
        local = Time(time, location=site(code))
        return (local.tdb.jd1 - local.tt.jd1) + (local.tdb.jd2 - local.tt.jd2)

    down, dish = np.zeros(len(received)), antenna(receiver, 0.0)
    for _ in range(4):
        down = flight(body(path.states, -down), *dish)
    up = down
    for _ in range(3):
        up = flight(body(path.states, -down), *antenna(transmitter, -down - up))
    sent = received - (down + up) * units.day
    clocks = tdb_minus_tt(transmitter, sent) - tdb_minus_tt(receiver, received)
    return (down + up + clocks) * C * AU_KM / 2


def radar_model(path, mjd, seconds, radius_km=0.0, **columns):
    rows = made_up.radar(mjd=mjd, seconds=seconds, **columns)
    astrometry = made_up.prepared(radar_rows=rows)
    astrometry.radar["bounce_radius"] = radius_km
    return path.observe(astrometry.optical, astrometry.radar).radar["computed"][0]


@pytest.mark.parametrize(("receiver", "radius_km"), [("253", 0), ("251", 0), ("253", 0.25)])
@pytest.mark.parametrize(("mjd", "seconds"), [(53_633, 43_200.0), (55_830, 46_800.0)])
def test_delay_and_doppler(path, mjd, seconds, receiver, radius_km):
    received = Time(mjd, format="mjd") + (seconds + 60 * np.arange(-2, 3)) * units.s
    km = ranges(path, received, "253", receiver, radius_km)
    km_per_day = km @ [1, -8, 0, 8, -1] / 12 * 1440
    echo = {"radius_km": radius_km, "receiver": receiver}
    assert radar_model(path, mjd, seconds, **echo) == pytest.approx(km[2], abs=5e-4)
    rate = radar_model(path, mjd, seconds, is_doppler=True, **echo)
    assert rate == pytest.approx(km_per_day, abs=0.03)  # 0.02 Hz at 8560 MHz


def test_neocc_s_orbit_of_eros_gives_the_residuals_that_it_printed(shared):
    file = shared / "data/replies/neocc_433_excerpt_2026.rwo"
    astrometry = prepare(yk.read_observations(file), yk.Settings(weights="file"))
    times = astrometry.optical["time"]
    orbit = read_orbit(shared / "data/replies/neocc_433.ke0")
    model = Predictor(orbit, times[0], times[-1]).observe(astrometry.optical, astrometry.radar)

    rows, lines = astrometry.observations.optical, file.read_text().splitlines()
    theirs = [(float(lines[k - 1][96:105]), float(lines[k - 1][149:158])) for k in rows["line"]]
    ours = np.stack([model.optical["residual_ra"], model.optical["residual_dec"]], axis=1) / ARCSEC
    apart = np.hypot(*(ours - theirs).T)
    modern = rows["mjd"] > 41_317  # 1972
    assert modern.sum() > 20
    assert apart[modern].max() < 0.02
    assert np.median(apart[~modern]) < 0.1

    theirs = [float(lines[k - 1].split()[-5]) for k in astrometry.observations.radar["line"]]
    assert len(theirs) > 3
    assert np.abs(model.radar["residual"] - theirs).max() < 0.2  # km and km/day
