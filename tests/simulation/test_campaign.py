import dataclasses

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, SkyCoord, get_sun
from astropy.time import Time
from astropy.utils import iers

from yarkocpp.constants import ARCSEC, DAY_S, J2000_JD
from yarkocpp.observations.formats.obs80_writer import format_obs80
from yarkocpp.observations.photometry import absolute_magnitude, to_v
from yarkocpp.observations.prepare import prepare
from yarkocpp.observations.read import parse_observations
from yarkocpp.observations.stations import known_stations
from yarkocpp.observations.weights import batch_numbers, pair
from yarkocpp.orbit.prediction import Predictor
from yarkocpp.orbit.state import Orbit
from yarkocpp.simulation.campaign import plan_campaign
from yarkocpp.simulation.measurement import Faults, observe
from yarkocpp.simulation.population import draw_target
from yarkocpp.simulation.starting_orbit import starting_orbit
from yarkocpp.simulation.target import PRESENT_EPOCH, Target, with_thermal_drift
from yarkocpp.simulation.telescopes import network, year_of
from yarkocpp.solar_system import EARTH, solar_system

CLEAN = Faults(outlier_share=0.0)


def rng(seed=0):
    return np.random.default_rng(seed)


@pytest.fixture(scope="module")
def campaigns():
    targets = (with_thermal_drift(draw_target(n, rng(n)), rng([1, n])) for n in range(120))
    eager = (dataclasses.replace(target, radar_chance=1.0) for target in targets)
    return [plan_campaign(target, rng([2, n])) for n, target in enumerate(eager)]


@pytest.fixture(scope="module")
def longest(campaigns):
    return max(campaigns, key=lambda campaign: len(campaign.optical))


def against_truth(campaign, observations):
    """The model of the true orbit, for the observations as read back from their file."""
    read = parse_observations([("simulated.obs", format_obs80(observations).encode())])
    assert (read.simulated, read.name, len(read)) == (True, observations.name, len(observations))
    astrometry = prepare(read)
    return campaign.predictor.observe(astrometry.optical, astrometry.radar)


def test_the_population_is_of_near_earth_asteroids_a_quarter_seen_again(campaigns):
    assert all(c.truth.elements.a * (1 - c.truth.elements.e) < 1.3 for c in campaigns)
    assert 0.15 < np.mean([c.apparition.max() > 0 for c in campaigns]) < 0.35
    assert 0.35 < np.mean([c.truth.a2 < 0 for c in campaigns]) < 0.65


def test_tracklets_are_of_three_or_four_from_one_station(campaigns):
    for campaign in campaigns:
        assert set(np.bincount(campaign.tracklet).tolist()) <= {3, 4}
        stations = set(zip(campaign.tracklet, campaign.optical["station"], strict=True))
        assert len(stations) == campaign.tracklet.max() + 1


def test_astropy_agrees_that_it_is_night_and_the_asteroid_is_up(campaigns):
    rows = np.concatenate([observe(campaign, rng()).optical for campaign in campaigns])[::25]
    place = EarthLocation(*known_stations().sites(rows["station"]).T, unit=u.km)
    table = iers.IERS_B.open()
    with iers.conf.set_temp("auto_download", False), iers.earth_orientation_table.set(table):
        times = Time(rows["mjd"], rows["seconds"] / DAY_S, format="mjd")
        horizon = AltAz(obstime=times, location=place)
        assert get_sun(times).transform_to(horizon).alt.deg.max() < -11.5
        sky = SkyCoord(rows["ra"], rows["dec"], unit="deg")
        assert sky.transform_to(horizon).alt.deg.min() > 19.5


def test_each_telescope_keeps_to_its_years_and_its_depth(campaigns):
    rows = np.concatenate([observe(campaign, rng()).optical for campaign in campaigns])
    for telescope in network("optical").rows:
        own = rows[rows["station"] == telescope["code"]]
        first, last = telescope["years"]
        assert ((first <= year_of(own["mjd"] + 1)) & (year_of(own["mjd"]) <= last)).all()
        assert (own["magnitude"] + to_v(own["band"]) < telescope["depth"] + 1.5).all()


def test_errors_have_the_size_of_the_weights_after_writing_reading_and_debiasing(campaigns):
    optical, radar = [], []
    for n, campaign in enumerate(campaigns):
        whitened = against_truth(campaign, observe(campaign, rng([3, n]), CLEAN)).whitened
        optical.extend(whitened[: 2 * len(campaign.optical)])
        radar.extend(whitened[2 * len(campaign.optical) :])
    assert (np.mean(optical), np.std(optical)) == pytest.approx((0, 1), abs=0.025)
    assert len(radar) > 60
    assert np.std(radar) == pytest.approx(1, abs=0.2)


def test_the_catalogue_bias_is_in_the_reported_positions(longest):
    plain, biased = (dataclasses.replace(longest, optical=longest.optical.copy()) for _ in range(2))
    plain.optical["catalogue"], biased.optical["catalogue"] = "", "c"
    plain.optical["station"] = biased.optical["station"] = "F51"  # one σ for every catalogue
    first, second = observe(plain, rng()), observe(biased, rng())
    bias = prepare(second).bias[:, 1]
    assert np.abs(bias).max() > 0.2
    assert (second.optical["dec"] - first.optical["dec"]) * 3600 == pytest.approx(bias, abs=0.101)


def test_a_few_observations_are_outliers_and_magnitudes_give_h(campaigns, longest):
    models = [against_truth(c, observe(c, rng([4, n]))) for n, c in enumerate(campaigns)]
    assert 0.001 < np.mean(np.abs(np.concatenate([m.whitened for m in models])) > 5) < 0.01
    observations = observe(longest, rng())
    seen = against_truth(longest, observations).optical
    geometry = seen["sun_distance"], seen["distance"], seen["phase"]
    H, _ = absolute_magnitude(observations.optical, np.ones(len(seen), bool), *geometry)
    assert pytest.approx(longest.target.H, abs=0.06) == H


def test_planted_offsets_and_clock_errors_show_in_the_residuals(longest):
    def seen(**faults):
        return against_truth(longest, observe(longest, rng(), Faults(**faults))).optical

    def shift(**faults):
        return (pair(seen(**faults), "residual_{}") - pair(seen(), "residual_{}")) / ARCSEC

    offset = np.outer(longest.tracklet == 2, [3.0, -4.0])
    assert shift(offset=offset) == pytest.approx(offset, abs=0.16)
    lag = -pair(seen(), "rate_{}") / ARCSEC * 20 / DAY_S
    assert np.abs(lag).max() > 1
    assert shift(clock_error=20.0) == pytest.approx(lag, abs=0.16, rel=0.01)


def test_errors_like_real_ones_are_shared_small_and_heavy_tailed(longest):
    draws, night = rng(), batch_numbers(longest.optical)
    seen = (observe(longest, draws, Faults(0.0, correlated=True)) for _ in range(12))
    errors = np.array(
        [against_truth(longest, each).whitened[: 2 * len(night) : 2] for each in seen]
    )
    neighbours = night[1:] == night[:-1]
    pairs = errors[:, 1:][:, neighbours].ravel(), errors[:, :-1][:, neighbours].ravel()
    assert 0.2 < np.corrcoef(*pairs)[0, 1] < 0.6
    assert 0.4 < errors.std() < 0.75
    assert np.mean(abs(errors) > 3.5 * errors.std()) > 0.002  # a Gaussian's is 0.0005


def test_planted_forces_are_in_the_truth(longest):
    campaign = plan_campaign(longest.target.with_forces(a2=0.0, amr=0.3, a1=1e-11), rng())
    assert campaign.truth.parameters == (1e-11, 0.0, 0.0, 0.3)


def test_starting_orbits_are_of_the_present_and_pass_near_the_observations(campaigns):
    misses = []
    for n, campaign in enumerate(campaigns[:40]):
        observations = observe(campaign, rng(n), CLEAN)
        epoch, elements = starting_orbit(campaign, observations)
        assert (epoch, elements.M) == (PRESENT_EPOCH, round(elements.M, 5))
        rows = prepare(observations)
        path = Predictor(Orbit.from_elements(epoch, elements), *rows.optical["time"][[0, -1]])
        seen = path.observe(rows.optical, rows.radar[:0]).optical
        misses.append(np.median(np.hypot(*pair(seen, "residual_{}").T) * seen["distance"]))
    assert np.percentile(misses, 90) < 3e-5  # au: what rounding to seven decimals does in 20 years


def test_an_impactor_is_observed_only_until_it_hits():
    day = 9000.0
    earth = solar_system().states(EARTH, np.array([day]))[0]
    outward = earth[:3] / np.linalg.norm(earth[:3])
    orbit = Orbit(J2000_JD + day, earth + np.concatenate([0.01 * outward, -0.008 * outward]))
    target = Target("S000001", orbit, 28.0, day + 51_544.5, day + 51_549.5, 40, 1)
    campaign = plan_campaign(target, rng())
    observations = observe(campaign, rng())
    assert prepare(observations).optical["time"].max() < campaign.predictor.span[1] < day + 1.3
    assert starting_orbit(campaign, observations)[0] == orbit.epoch
