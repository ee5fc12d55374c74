"""The result of `detect`."""

import copy
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from ..fitting.result import Fit
from ..observations.astrometry import Astrometry
from ..physical.body import Physical
from ..physical.maximum import MaxDrift
from ..provenance import provenance
from ..settings import Settings
from .evidence import residual_evidence
from .findings import Findings
from .gates import Gate
from .record import SCALAR_UNITS
from .tracklets import Tracklet

if TYPE_CHECKING:
    from astropy.table import Table
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Detection:
    """A verdict with its evidence. A figure is None if its stage was not reached.

    A2 is in au/d², drifts in au/My, σ_a in au, diameters in metres and the period in hours.
    """

    name: str
    verdict: str
    reason: str
    a2: float | None
    a2_sigma: float | None
    snr: float | None
    dadt: float | None
    dadt_sigma: float | None
    y_max: float | None
    sigma_a: float | None
    arc_years: float
    H: float | None
    H_scatter: float | None
    rms_6d: float | None
    rms_7d: float | None
    snr_without_isolated: float | None
    n_optical: int
    n_optical_rejected: int | None
    n_optical_rejected_6d: int | None
    n_optical_old: int
    n_radar: int
    n_radar_rejected: int | None
    n_radar_rejected_6d: int | None
    n_deleted: int
    n_duplicates: int
    n_left_out: int
    diameter_p15: float | None
    diameter_p50: float | None
    diameter_p85: float | None
    diameter_modelled: bool | None
    period: float | None
    taxonomy: str | None
    simulated: bool

    tests: tuple[Gate, ...]
    fit_6d: Fit | None
    fit_7d: Fit | None
    fit_without_isolated: Fit | None
    max_drift: MaxDrift | None
    isolated_tracklets: tuple[Tracklet, ...]
    diagnosis: dict[str, Any] | None
    warnings: tuple[str, ...]
    physical: Physical
    settings: Settings
    _astrometry: Astrometry = field(repr=False)

    @classmethod
    def of(cls, verdict: str, reason: str, found: Findings) -> "Detection":
        scalars: dict[str, Any] = dict.fromkeys(SCALAR_UNITS) | found.figures()
        scalars |= {
            "name": found.astrometry.observations.name,
            "verdict": verdict,
            "reason": reason,
        }
        return cls(
            **scalars,
            tests=tuple(found.gates),
            fit_6d=found.fit_6d,
            fit_7d=found.fit_7d,
            fit_without_isolated=found.fit_without,
            max_drift=found.max_drift,
            isolated_tracklets=found.tracklets,
            diagnosis=found.diagnosis,
            warnings=(*found.physical.notes, *found.warnings),
            physical=found.physical,
            settings=found.settings,
            _astrometry=found.astrometry,
        )

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp detect --json` prints."""
        observations = self._astrometry.observations
        fit, without = self.fit_7d or self.fit_6d, self.fit_without_isolated
        record = {name: getattr(self, name) for name in SCALAR_UNITS} | {
            "tests": [dict(vars(gate)) for gate in self.tests],
            "orbit": fit.orbit_dict() if fit else None,
            "physical": self.max_drift.to_dict()["physical"] if self.max_drift else None,
            "isolated_tracklets": [tracklet.to_dict() for tracklet in self.isolated_tracklets],
            "without_isolated": without.drift() | {"rms": without.rms} if without else None,
            "left_out": [asdict(record) for record in observations.left_out],
            "warnings": list(self.warnings),
            "settings": self.settings.to_dict(),
            "provenance": provenance(observations.sources),
        }
        if self.settings.diagnose:
            record["diagnosis"] = copy.deepcopy(self.diagnosis)
        return record

    def evidence(self) -> dict[str, Any]:
        """The residuals without and with A2, and the distribution of the maximum drift, as JSON."""
        last = self.fit_7d or self.fit_6d
        astrometry = last.astrometry if last else self._astrometry
        evidence = residual_evidence(astrometry, self.fit_6d, self.fit_7d, self.isolated_tracklets)
        return evidence | {"drift": self.max_drift.histogram() if self.max_drift else None}

    def to_table(self) -> "Table":
        """The scalars as one row of an astropy Table with units. `vstack` joins several."""
        from astropy.table import MaskedColumn, Table

        table = Table()
        for name, unit in SCALAR_UNITS.items():
            value = getattr(self, name)
            blank = "" if name == "taxonomy" else 0 if name.startswith("n_") else 0.0
            blank = False if name == "diameter_modelled" else blank
            table[name] = MaskedColumn(
                [blank if value is None else value], mask=value is None, unit=unit
            )
        return table

    def plot(self) -> "Figure":
        """The residuals without and with A2, and the drift beside what is plausible."""
        from ..report.figures import detection_figure

        return detection_figure(self.to_dict(), self.evidence())

    def _repr_html_(self) -> str:
        from ..report.notebook import summary_html

        return summary_html(self.to_dict())

    def __repr__(self) -> str:
        drift = "" if self.a2 is None else f", A2 = {self.a2:.4e} ± {self.a2_sigma:.2e} au/d²"
        return f"<Detection {self.name}{' (simulated)' * self.simulated}: {self.verdict}{drift}>"
