import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import yarkocpp as yk
from support import synthetic
from support.oracles import AU_KM, assist_state, metres_apart, spice_state
from support.synthetic import EPOCH


def passing(body, km, km_s, seed):
    """A state at its least distance from `body` at EPOCH, in a random plane."""
    axes = np.linalg.qr(np.random.default_rng(seed).normal(size=(3, 3)))[0]
    offset = np.concatenate([km * axes[0], km_s * 86_400 * axes[1]]) / AU_KM
    return spice_state(body, EPOCH) + offset


FLYBYS = [
    (399, 7_000, 40),
    (399, 40_000, 70),
    (399, 1_000_000, 45),
    (399, 10_000_000, 60),
    (301, 2_000, 35),
    (1, 5_000, 60),
    (2, 20_000, 50),
    (4, 4_000, 30),
    (4, 500_000, 40),
    (5, 200_000, 60),
    (2_000_004, 1_000, 15),
]


@pytest.mark.parametrize(("body", "km", "km_s"), FLYBYS)
def test_a_fast_flyby_is_never_strided_over(body, km, km_s):
    """Wherever the steps fall, in either direction, the orbit ends up where it began."""
    for seed in range(12):
        days = (-1) ** seed * (40 + 3.7 * seed)
        ends = [EPOCH - days, EPOCH + days / 4]
        start, end = yk.propagate(
            passing(body, km, km_s, seed), EPOCH, ends, tolerance=1e-11
        ).states
        ours = yk.propagate(start, ends[0], ends[1:], partials=True)
        # A deep pass magnifies the millimetre to which a start can be written.
        magnification = np.linalg.norm(ours.partials[0, :3, :3], 2)
        assert metres_apart(ours.states[0], end) < 0.1 + 0.01 * magnification, seed


@pytest.mark.parametrize(("body", "km", "km_s"), FLYBYS)
def test_a_fast_flyby_agrees_with_assist(body, km, km_s):
    nearest = passing(body, km, km_s, 0)
    start, end = (assist_state(nearest, EPOCH, EPOCH + days, flyby=EPOCH) for days in (-40, 10))
    ours = yk.propagate(start, EPOCH - 40, [EPOCH + 10], partials=True)
    magnification = np.linalg.norm(ours.partials[0, :3, :3], 2)
    assert metres_apart(ours.states[0], end) < 1 + 0.05 * magnification


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(
    ("body", "name", "km"),
    [
        (399, "the Earth", 6400),
        (301, "the Moon", 1750),
        (5, "Jupiter", 72_000),
        (10, "the Sun", 7e5),
    ],
)
def test_an_impact_names_the_body_and_the_date(body, name, km, sense):
    km_s = {10: 620, 5: 65}.get(body, 20)
    falling = np.array([km, 0, 0, -sense * km_s * 86_400, 0, 0]) / AU_KM
    start = yk.propagate(spice_state(body, EPOCH) + falling, EPOCH, [EPOCH - 20 * sense]).states[0]
    with pytest.raises(yk.FitError, match=f"hits {name} at JD") as caught:
        yk.propagate(start, EPOCH - 20 * sense, [EPOCH + sense])
    assert float(str(caught.value).split()[-2]) == pytest.approx(EPOCH, abs=0.01)
    assert np.isfinite(yk.propagate(start, EPOCH - 20 * sense, [EPOCH - 0.02 * sense]).states).all()


def test_the_times_asked_for_do_not_change_the_path():
    state, times = synthetic.nea().state, EPOCH + np.array([900.25, -400, 0, 3, 900.25, -0.001])
    together = yk.propagate(state, EPOCH, times, partials=True)
    for row, one in enumerate(times):
        assert np.array_equal(yk.propagate(state, EPOCH, one).states[0], together.states[row])
    assert np.array_equal(together.states[2], state)
    assert np.array_equal(together.partials[2], np.eye(6, 7))
    assert yk.propagate(state, EPOCH, [], partials=True).partials.shape == (0, 6, 7)


@pytest.mark.parametrize(
    "change",
    [
        {"state": [1, 0, 0]},
        {"state": [np.nan] * 6},
        {"state": "Bennu"},
        {"epoch": 55_562.0},
        {"epoch": None},
        {"times": [np.inf]},
        {"times": [[EPOCH]]},
        {"times": [3e6]},
        {"a2": np.nan},
        {"tolerance": 0},
    ],
)
def test_impossible_arguments_are_refused(change):
    with pytest.raises(yk.InputError):
        yk.propagate(**{"state": synthetic.nea().state, "epoch": EPOCH, "times": [EPOCH]} | change)


def test_a_start_at_the_centre_of_the_sun_ends_in_an_error():
    with pytest.raises(yk.FitError):
        yk.propagate(spice_state(10, EPOCH), EPOCH, [EPOCH + 10])


def test_threads_get_what_one_thread_gets():
    sets = [synthetic.observed(synthetic.nea(a2=-1e-13 * k), seed=k) for k in range(4)]

    def work(observations):
        return yk.detect(observations, draws=20_000).to_dict()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, 2 * sets)) == 2 * list(map(work, sets))


# Centuries in a low orbit round the Earth: minutes of work, were it not interrupted.
ENDLESS = """
import numpy as np, signal, yarkocpp
from yarkocpp.solar_system import solar_system
signal.signal(signal.SIGINT, signal.default_int_handler)
state = solar_system().states(399, np.zeros(1))[0] + [5e-5, 0, 0, 0, 4.22e-3, 0]
yarkocpp.propagate(state, 2451545, [2451546])
print(flush=True)
yarkocpp.propagate(state, 2451545, [2300000, 2680000], partials=True)
"""


def test_ctrl_c_stops_a_long_call():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], **pipes) as child:
        try:
            child.stdout.readline()
            time.sleep(0.3)
            child.send_signal(signal.SIGINT)
            _, errors = child.communicate(timeout=15)
        finally:
            child.kill()
    assert errors.rstrip().endswith("KeyboardInterrupt")
    assert "_core.Trajectory" in errors
