"""What the procedure has found so far, and the figures that a result reports of it."""

from dataclasses import dataclass, field
from typing import Any

from ..fitting.result import Fit
from ..observations.astrometry import Astrometry
from ..physical.body import Physical, value_and_sigma
from ..physical.maximum import MaxDrift
from ..settings import Settings
from .gates import Gate
from .tracklets import Tracklet


@dataclass
class Findings:
    astrometry: Astrometry
    physical: Physical
    settings: Settings
    gates: list[Gate] = field(default_factory=list)
    fit_6d: Fit | None = None
    max_drift: MaxDrift | None = None
    fit_7d: Fit | None = None
    tracklets: tuple[Tracklet, ...] = ()
    fit_without: Fit | None = None
    snr_without: float | None = None
    warnings: list[str] = field(default_factory=list)
    diagnosis: dict[str, Any] | None = None

    def figures(self) -> dict[str, Any]:
        """The scalars of the stages that were reached."""
        figures = self.astrometry.figures() | {
            "snr_without_isolated": self.snr_without,
            "period": self.physical.period_h,
            "taxonomy": self.physical.complex,
        }
        if six := self.fit_6d:
            figures |= {"sigma_a": six.sigma_a, "rms_6d": six.rms, "H": six.H}
            figures["H_scatter"] = six.H_scatter
            figures["n_optical_rejected_6d"], figures["n_radar_rejected_6d"] = six.rejected()
            figures["n_optical_rejected"], figures["n_radar_rejected"] = (
                self.fit_7d or six
            ).rejected()
        if self.physical.H is not None:
            figures["H"], figures["H_scatter"] = value_and_sigma(self.physical.H)
        if self.max_drift:
            names = ("y_max", "diameter_p15", "diameter_p50", "diameter_p85")
            figures |= {name: getattr(self.max_drift, name) for name in names}
            figures["diameter_modelled"] = self.physical.diameter is None
        if self.fit_7d:
            figures |= self.fit_7d.drift() | {"rms_7d": self.fit_7d.rms}
        return figures
