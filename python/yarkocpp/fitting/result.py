"""The result of a fit."""

import math
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..constants import ARCSEC
from ..errors import InputError
from ..observations.astrometry import Astrometry
from ..orbit.elements import Elements, drift_per_a2, elements_of, jacobian, semi_major_axis_gradient
from ..orbit.prediction import Model
from ..orbit.state import PARAMETERS, Orbit
from ..provenance import provenance
from ..settings import Settings
from .residuals import residual_rows, residual_table

if TYPE_CHECKING:
    from astropy.table import Table

_STATE_LABELS = ("x", "y", "z", "vx", "vy", "vz")
_FIGURES = ("rms", "chi2", "converged", "sigma_a", "H", "H_scatter")
_MANY_REJECTED = 0.2
_STRAY_ARCSEC = 180


@dataclass(frozen=True, eq=False)
class Fit:
    """An orbit at the weighted mean epoch, with its uncertainty and residuals."""

    orbit: Orbit
    solved: tuple[str, ...]
    """The parameters fitted with the state, in the order A1, A2, A3, AMR."""
    covariance: np.ndarray = field(repr=False)
    """Of the state, then the solved parameters; scaled up, never down, by the residuals."""
    rms: float
    """Of the normalised residuals of the used observations."""
    chi2: float
    converged: bool
    H_scatter: float | None = field(repr=False)
    settings: Settings = field(repr=False)
    # The rest serves the package itself. Observations count optical first, then radar.
    variance_factor: float = field(repr=False)
    astrometry: Astrometry = field(repr=False)
    model: Model = field(repr=False)
    used: np.ndarray = field(repr=False)
    chi2_each: np.ndarray = field(repr=False)

    @property
    def name(self) -> str:
        return self.orbit.name

    @property
    def H(self) -> float | None:
        """The absolute magnitude, from the used observations."""
        return self.orbit.H

    @property
    def a2(self) -> float | None:
        """In au/d². Like `a2_sigma` and `snr`, it is None unless A2 was solved for."""
        return self.drift()["a2"]

    @property
    def a2_sigma(self) -> float | None:
        return self.drift()["a2_sigma"]

    @property
    def snr(self) -> float | None:
        return self.drift()["snr"]

    def value(self, name: str) -> float:
        """Of "A1", "A2" or "A3" in au/d², or of "AMR" in m²/t."""
        if name.upper() not in PARAMETERS:
            raise InputError(f"{name!r} is no parameter: choose from {', '.join(PARAMETERS)}")
        return self.orbit.parameters[PARAMETERS.index(name.upper())]

    def sigma(self, name: str) -> float:
        """Of a solved parameter."""
        if name.upper() not in self.solved:
            raise InputError(f"{name} was not solved for, so it has no σ")
        index = 6 + self.solved.index(name.upper())
        return math.sqrt(self.covariance[index, index])

    @cached_property
    def sigma_a(self) -> float:
        """Of the semi-major axis, au."""
        gradient = semi_major_axis_gradient(self.orbit.heliocentric_state, self.orbit.elements.a)
        return math.sqrt(abs(gradient @ self.covariance[:6, :6] @ gradient))

    @cached_property
    def element_sigmas(self) -> Elements:
        """Of `orbit.elements`, in au and degrees."""
        change = jacobian(elements_of, self.orbit.heliocentric_state, slice(2, 6))
        variances = ((change @ self.covariance[:6, :6]) * change).sum(axis=1)
        return Elements(self.sigma_a, *np.sqrt(np.abs(variances[1:])).tolist())

    @cached_property
    def residuals(self) -> "Table":
        """An astropy Table with units: one row for each observation, optical then radar."""
        return residual_table(self.astrometry, self.model, self.used, self.chi2_each)

    def drift(self) -> dict[str, Any]:
        """a2, snr, dadt (au/My) and their σ; each None unless A2 was solved for."""
        figures: dict[str, Any] = dict.fromkeys(("a2", "a2_sigma", "snr", "dadt", "dadt_sigma"))
        if "A2" in self.solved:
            a2, sigma, (a, e, *_) = self.value("A2"), self.sigma("A2"), self.orbit.elements
            figures |= {"a2": a2, "a2_sigma": sigma, "snr": abs(a2) / sigma}
            if e < 1:
                scale = drift_per_a2(a, e)
                figures |= {"dadt": scale * a2, "dadt_sigma": scale * sigma}
        return figures

    def rejected(self) -> tuple[int, int]:
        """How many optical and how many radar observations were rejected."""
        usable = self.astrometry.optical["usable"] > 0
        optical, radar = self.used[: len(usable)], self.used[len(usable) :]
        return int(np.count_nonzero(usable & ~optical)), int(np.count_nonzero(~radar))

    def caveats(self) -> list[str]:
        """What a reader of this fit should be told."""
        notes, rejected = [], sum(self.rejected())
        if not self.converged:
            notes.append("the fit did not converge, so its uncertainties are rough")
        if rejected > _MANY_REJECTED * len(self.used):
            notes.append(f"the fit rejects {rejected} of {len(self.used)} observations")
        optical = self.model.optical
        near = np.hypot(optical["residual_ra"], optical["residual_dec"]) < _STRAY_ARCSEC * ARCSEC
        unused = (self.astrometry.optical["usable"] > 0) & ~self.used[: len(optical)]
        if strays := np.count_nonzero(unused & ~near):
            notes.append(f"rejected observations arcminutes or more from the orbit: {strays}")
        return notes

    def orbit_dict(self) -> dict[str, Any]:
        return self.orbit.to_dict() | {
            "element_sigmas": self.element_sigmas._asdict(),
            "covariance": self.covariance.tolist(),
            "covariance_labels": [*_STATE_LABELS, *self.solved],
        }

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp fit --json` prints."""
        observations, rejected = self.astrometry.observations, self.rejected()
        record: dict[str, Any] = {"name": self.name, "solved": list(self.solved)}
        for name in self.solved:
            record |= {name.lower(): self.value(name), f"{name.lower()}_sigma": self.sigma(name)}
        record |= self.drift() | self.astrometry.figures()
        return record | {
            "n_optical_rejected": rejected[0],
            "n_radar_rejected": rejected[1],
            **{name: getattr(self, name) for name in _FIGURES},
            "orbit": self.orbit_dict(),
            "residuals": residual_rows(self.astrometry, self.model, self.used, self.chi2_each),
            "left_out": [asdict(record) for record in observations.left_out],
            "settings": self.settings.to_dict(),
            "provenance": provenance(observations.sources),
        }
