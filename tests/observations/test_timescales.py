import datetime

import erfa
import numpy as np
import pytest
from astropy.time import Time
from hypothesis import given
from hypothesis import strategies as st

from yarkocpp.constants import DAY_S, J2000_JD, J2000_MJD
from yarkocpp.observations import timescales
from yarkocpp.observations.formats.dates import mjd_of
from yarkocpp.observations.timescales import iso_utc, tdb_days, utc_of

pytestmark = pytest.mark.filterwarnings("error")
LAST_LEAP_DAY = mjd_of(datetime.date(2016, 12, 31))


def astropy_tdb(text):
    from astropy.utils import iers

    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        tdb = Time(text, scale="utc").tdb
    return (tdb.jd1 - J2000_JD) + tdb.jd2


def test_tdb_matches_astropy_since_1960():
    rng = np.random.default_rng(1)
    mjd, seconds = rng.integers(36_934, 61_000, 400), rng.integers(0, 86_400, 400)
    expected = astropy_tdb([iso_utc(*time) for time in zip(mjd, seconds, strict=True)])
    assert np.abs(tdb_days(mjd, seconds) - expected).max() * DAY_S < 12e-6


def test_a_leap_second_is_a_second_of_its_own():
    times = tdb_days(LAST_LEAP_DAY + np.array([0, 0, 1]), np.array([86_399.5, 86_400.5, 0.5]))
    assert np.diff(times) * DAY_S == pytest.approx(1.0, abs=1e-6)
    assert (times[1] - astropy_tdb("2016-12-31T23:59:60.5")) * DAY_S == pytest.approx(0, abs=12e-6)
    assert utc_of(times[1]) == (LAST_LEAP_DAY, pytest.approx(86_400.5, abs=1e-6))


@pytest.mark.parametrize(
    ("date", "seconds"),
    [
        ((1750, 1, 1), 13.7),
        ((1900, 1, 1), -2.7),
        ((1902, 7, 2), 0.6),
        ((1950, 1, 1), 29.2),
        ((1972, 1, 1), 42.184),
        ((2300, 1, 1), 69.184),
    ],
)
def test_clock_offset_before_and_after_the_leap_second_table(date, seconds):
    offset = timescales.tt_minus_utc(mjd_of(datetime.date(*date)))
    assert offset == pytest.approx(seconds, abs=0.01)


@given(st.integers(-25_000, 100_000), st.floats(0.2, 86_399.8))
def test_utc_comes_back_from_tdb(mjd, seconds):
    assert utc_of(tdb_days(mjd, seconds)) == (mjd, pytest.approx(seconds, abs=2e-6))


def test_clock_rate_matches_the_full_series():
    mjd = np.linspace(45_000, 62_000, 50)
    after, before = (erfa.dtdb(J2000_JD, mjd - J2000_MJD + h, 0, 0, 0, 0) for h in (0.01, -0.01))
    assert timescales.clock_rate(mjd) == pytest.approx((after - before) / 0.02 / DAY_S, abs=1e-11)


def test_clock_rate_includes_the_offset_rate_of_early_utc():
    assert timescales.clock_rate(np.array([40_000.0])) == pytest.approx(3e-8, abs=4e-10)


@pytest.mark.parametrize(
    ("mjd", "seconds", "text"),
    [
        (51_544, 43_199.999_999_9, "2000-01-01T12:00:00Z"),
        (51_544, 86_399.999_999_9, "2000-01-02T00:00:00Z"),
        (LAST_LEAP_DAY, 86_400.7, "2016-12-31T23:59:60Z"),
        (-1, 61.9, "1858-11-16T00:01:01Z"),
    ],
)
def test_iso_text(mjd, seconds, text):
    assert iso_utc(mjd, seconds) == text
