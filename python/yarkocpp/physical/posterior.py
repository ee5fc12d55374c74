"""What a measured drift says of the body: Bayes's rule over the draws of its prior."""

import functools
import itertools

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .expected import Drift, ExpectedDrift
from .prior import Draws, Prior, named_columns
from .record import PercentilesRecord, QuantityRecord, Spin, SurfaceRecord

SAMPLES, MOST_DRAWS = 5_000, 120_000
# With fewer effective draws, or a smaller chance, no body of the prior drifts as measured.
LEAST_EFFECTIVE_DRAWS, LEAST_CHANCE = 50, 1e-4
SPIN_CONFIDENCE = 0.95
# The data add nothing if they change no cumulative probability by more than this.
LEAST_SHIFT = 0.1
HEAT_CAPACITY = 800.0  # J/kg/K, as in the core
# A peak is a mode if it has this share of the posterior, and a dip to this share of its height
# parts it from every higher one.
_LEAST_MODE_SHARE, _DIP = 0.1, 0.7
_BINS, _SMOOTHING = 400, 0.15  # the latter in standard deviations of the sample
_INERTIA_BANDS = 20  # within one, a drift near its peak changes by a few percent


class Posterior:
    """The summaries need `exists`."""

    def __init__(self, prior: Prior, drift: Drift) -> None:
        self.prior, self.drift = prior, drift
        table, self.effective_draws = _core.draw_posterior(
            prior.orbit.a, prior.orbit.e, drift, prior.core, SAMPLES, MOST_DRAWS, prior.seed
        )
        expected = ExpectedDrift(prior)
        self.probability = expected.probability(drift)
        self.before = _with_conductivity(expected.draws)
        self.after = _with_conductivity(named_columns(table))

    @property
    def exists(self) -> bool:
        return self.effective_draws >= LEAST_EFFECTIVE_DRAWS and self.probability >= LEAST_CHANCE

    @property
    def retrograde_probability(self) -> float:
        return float(np.mean(self.after["obliquity"] > 90))

    @property
    def spin(self) -> Spin | None:
        if self.retrograde_probability >= SPIN_CONFIDENCE:
            return "retrograde"
        return "prograde" if 1 - self.retrograde_probability >= SPIN_CONFIDENCE else None

    def percentiles(self, name: str) -> PercentilesRecord:
        return _percentiles(self.after[name])

    def quantity(self, name: str) -> QuantityRecord:
        return {
            **self.percentiles(name),
            "prior": _percentiles(self.before[name]),
            "informative": self._shift(name) > LEAST_SHIFT,
        }

    def surface(self, name: str) -> SurfaceRecord:
        """Of the thermal inertia or the conductivity."""
        modes = self._modes(name)
        return {
            **self.quantity(name),
            "modes": [value for value, _ in modes],
            "mode_probabilities": [share for _, share in modes],
        }

    def solution_weights(self) -> NDArray[np.float64] | None:
        """What turns the posterior into the distribution of the inertias that solve the drift.

        The drift peaks at one inertia, so one below it and one above give a smaller drift. Counting
        these roots, as the literature does, leaves out the posterior's Jacobian, which fills the
        gap between them. None if the drift is above the peak of most bodies, which then have no
        root: the weights would still cut the posterior's one mode in two.
        """
        if not self._picks_inertia or abs(self.drift[0]) >= self._high_peak:
            return None
        # The slope exceeds 1 only where the diurnal and the seasonal drift cancel.
        return np.minimum(np.abs(self.after["slope"]), 1)

    @property
    def _picks_inertia(self) -> bool:
        value, sigma = self.drift
        # A drift that may be 0 only bounds the inertia, and the prior's ends would pass for modes.
        return self.prior.body["thermal_inertia"]["value"] is None and abs(value) > 2 * sigma

    @property
    def fills_the_gap(self) -> bool:
        """Whether the inertia has more modes as roots than the posterior itself has."""
        count, logs = len(self._modes("thermal_inertia")), np.log(self.after["thermal_inertia"])
        return count > 1 and count > len(_peaks(logs, None))

    @functools.cached_property
    def _high_peak(self) -> float:
        """Percentile 85 of the prior's drifts of the measured sign, at the best inertia."""
        drifts = self.before["dadt"][np.argsort(self.before["thermal_inertia"])]
        sizes = np.abs(drifts[drifts * self.drift[0] > 0])
        bands = np.array_split(sizes, _INERTIA_BANDS)
        return max((float(np.percentile(band, 85)) for band in bands if len(band)), default=0.0)

    def _modes(self, name: str) -> list[tuple[float, float]]:
        if self._picks_inertia:
            return _peaks(np.log(self.after[name]), self.solution_weights())
        is_measured = self.prior.body["thermal_inertia"]["value"] is not None
        return [(self.percentiles(name)["p50"], 1.0)] if is_measured else []

    def _shift(self, name: str) -> float:
        """Kolmogorov's distance. Rounding keeps a fixed value from seeming to vary."""
        before, after = (np.sort(draws[name].astype("f4")) for draws in (self.before, self.after))
        shares = [np.searchsorted(each, after, "right") / len(each) for each in (before, after)]
        return float(np.abs(shares[0] - shares[1]).max())


def _with_conductivity(draws: Draws) -> Draws:
    return draws | {
        "conductivity": draws["thermal_inertia"] ** 2 / (draws["density"] * HEAT_CAPACITY)
    }


def _percentiles(values: NDArray[np.float64]) -> PercentilesRecord:
    p15, p50, p85 = np.percentile(values, [15, 50, 85]).tolist()
    return {"p15": p15, "p50": p50, "p85": p85}


def _peaks(
    logs: NDArray[np.float64], weights: NDArray[np.float64] | None
) -> list[tuple[float, float]]:
    """The modes of a weighted sample of logarithms, and the share of the sample about each."""
    width = _SMOOTHING * logs.std()
    span = logs.min() - 4 * width, logs.max() + 4 * width
    counts, edges = np.histogram(logs, _BINS, span, weights=weights)
    centres = (edges[1:] + edges[:-1]) / 2
    height = np.exp(-0.5 * ((centres[:, None] - centres) / width) ** 2) @ counts
    is_top = (height[1:-1] > height[:-2]) & (height[1:-1] >= height[2:])
    tops: list[int] = []
    for top in sorted((np.flatnonzero(is_top) + 1).tolist(), key=lambda k: -height[k]):
        trial = sorted([*tops, top])
        dips = [low + int(height[low:high].argmin()) for low, high in itertools.pairwise(trial)]
        basins = np.bincount(np.searchsorted(centres[dips], logs), minlength=len(trial)) / len(logs)
        lower = np.minimum(height[trial[1:]], height[trial[:-1]])
        if basins.min() >= _LEAST_MODE_SHARE and (height[dips] < _DIP * lower).all():
            tops, shares = trial, basins.tolist()
    return list(zip(np.exp(centres[tops]).tolist(), shares, strict=True))
