"""Many orbits at once."""

import os
import signal
import threading

import numpy as np
import pytest

import yarkocpp as yk
from support import flybys, synthetic
from support.oracles import assist_state, metres_apart

EPOCH = synthetic.EPOCH


def unlike_orbits(count):
    rng = np.random.default_rng(1)
    elements = rng.uniform([0.8, 0, 0, 0, 0, 0], [3, 0.8, 30, 360, 360, 360], (count, 6))
    return np.array([yk.Orbit.from_elements(EPOCH, tuple(row)).state for row in elements])


def test_unlike_orbits_together_are_where_each_is_alone():
    states, a2 = unlike_orbits(12), np.linspace(-1e-12, 1e-12, 12)
    times = EPOCH + np.array([900, -700, 0, 33.3, 900])
    together = yk.propagate(states, EPOCH, times, a2=a2, amr=0.3, partials=True)
    assert (together.states.shape, together.partials.shape) == ((12, 5, 6), (12, 5, 6, 7))
    for state, drift, path, partials in zip(states, a2, *vars(together).values(), strict=True):
        alone = yk.propagate(state, EPOCH, times, a2=drift, amr=0.3, partials=True)
        assert max(map(metres_apart, path, alone.states)) < 1
        scale = np.abs(alone.partials).max(axis=(0, 1))
        assert partials / scale == pytest.approx(alone.partials / scale, abs=1e-7)


def test_clones_agree_with_assist_across_batches_and_report_progress():
    states = synthetic.nea().state * (1 + 1e-6 * np.random.default_rng(2).normal(size=(150, 6)))
    seen = []
    ours = yk.propagate(states, EPOCH, [EPOCH + 500], a2=-5e-13, progress=lambda *a: seen.append(a))
    assert len(seen) > 1 and seen[-1] == (150, 150)
    for index in (0, 77, 149):
        theirs = assist_state(states[index], EPOCH, EPOCH + 500, (0, -5e-13, 0))
        assert metres_apart(ours.states[index, 0], theirs) < 1


def test_one_orbits_impact_or_flyby_leaves_the_others_alone():
    hits, passes = flybys.impactor(), flybys.flyby(9000, days=20)
    states = [passes.state, hits.state, synthetic.nea().state]
    times = flybys.JD + np.array([-1, 30])
    together = yk.propagate(states, hits.epoch, times).states
    assert np.isnan(together).any(axis=2).tolist() == [
        [False, False],
        [False, True],
        [False, False],
    ]
    for index in (0, 2):
        alone = yk.propagate(states[index], hits.epoch, times).states
        assert metres_apart(together[index, 1], alone[1]) < 10


@pytest.mark.parametrize(
    ("states", "more", "words"),
    [
        (np.ones((3, 5)), {}, "six numbers"),
        ([[1] * 6, [1] * 5], {}, "six numbers"),
        (np.ones((3, 6)), {"a2": [0, 0]}, "a2 must be one number, or 3"),
        (np.ones((3, 6)), {"a1": [0, np.nan, 0]}, "orbit 1, counting from 0"),
        (np.ones((3, 6)), {"times": [3e6]}, "outside the ephemeris"),
    ],
)
def test_bad_input(states, more, words):
    with pytest.raises(yk.InputError, match=words):
        yk.propagate(states, EPOCH, **{"times": [EPOCH + 1]} | more)


def test_no_orbits_or_no_times():
    assert yk.propagate(np.empty((0, 6)), EPOCH, [EPOCH + 1]).states.shape == (0, 1, 6)
    assert yk.propagate(unlike_orbits(2), EPOCH, []).states.shape == (2, 0, 6)


def test_ctrl_c_stops_a_batch():
    states, batches = unlike_orbits(128), []
    threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        yk.propagate(states, EPOCH, [EPOCH + 200_000], progress=lambda *a: batches.append(a))
    assert batches == []
