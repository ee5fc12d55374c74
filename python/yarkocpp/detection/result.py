"""The result of `detect`."""

import copy
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..declarations import as_table, columns_of, fields_of
from ..fitting.result import Fit
from ..observations.astrometry import Astrometry
from ..physical.body import Physical, value_and_sigma
from ..physical.expected import ExpectedDrift
from ..physical.maximum import MaxDrift, doubts
from ..provenance import provenance
from ..settings import Settings
from .disagreement import DISAGREEMENTS, confidence_of, disagreement
from .evidence import residual_evidence
from .gates import Gate
from .record import DiagnosisRecord, Quantities, Record, RefitRecord, Verdict
from .second_opinion import SecondOpinion
from .thermal import expected_record
from .tracklets import Tracklet
from .trusted import unused_trust

if TYPE_CHECKING:
    from astropy.table import Table
    from matplotlib.figure import Figure


@dataclass
class Stages:
    """What each stage of the procedure has given so far."""

    astrometry: Astrometry
    physical: Physical
    settings: Settings
    gates: list[Gate] = field(default_factory=list)
    fit_6d: Fit | None = None
    max_drift: MaxDrift | None = None
    fit_7d: Fit | None = None
    poor_fit: Fit | None = None
    """In place of `fit_7d`, if that explains too little. Other forces may yet mend it."""
    tracklets: tuple[Tracklet, ...] = ()
    fit_without: Fit | None = None
    snr_without: float | None = None
    opinion: SecondOpinion | None = None
    expected: ExpectedDrift | None = None
    """If the spin axis is known."""
    warnings: list[str] = field(default_factory=list)
    diagnosis: DiagnosisRecord | None = None

    def restart(self) -> None:
        """Forget the tests and their fits, but not the warnings."""
        blank = Stages(self.astrometry, self.physical, self.settings, warnings=self.warnings)
        vars(self).update(vars(blank))


def _quantities(verdict: Verdict, reason: str, found: Stages) -> Quantities:
    six, seven, limit, body = found.fit_6d, found.fit_7d, found.max_drift, found.physical
    drift, last = seven.drift() if seven else None, seven or six
    counts = found.astrometry.figures(last.used if last else None)
    rejected = last.rejected() if last else (None, None)
    rejected_6d = six.rejected() if six else (None, None)
    H, H_scatter = (six.H, six.H_scatter) if six else (None, None)
    if body.H is not None:
        H, H_scatter = value_and_sigma(body.H)
    robust = found.opinion.record() if found.opinion else None
    return {
        "name": found.astrometry.observations.name,
        "verdict": verdict,
        "reason": reason,
        "a2": drift["a2"] if drift else None,
        "a2_sigma": drift["a2_sigma"] if drift else None,
        "snr": drift["snr"] if drift else None,
        "dadt": drift["dadt"] if drift else None,
        "dadt_sigma": drift["dadt_sigma"] if drift else None,
        "y_max": limit.y_max if limit else None,
        "sigma_a": six.sigma_a if six else None,
        "arc_years": counts["arc_years"],
        "H": H,
        "H_scatter": H_scatter,
        "rms_6d": six.rms if six else None,
        "rms_7d": seven.rms if seven else None,
        "snr_without_isolated": found.snr_without,
        "n_optical": counts["n_optical"],
        "n_optical_rejected": rejected[0],
        "n_optical_rejected_6d": rejected_6d[0],
        "n_optical_old": counts["n_optical_old"],
        "n_radar": counts["n_radar"],
        "n_radar_rejected": rejected[1],
        "n_radar_rejected_6d": rejected_6d[1],
        "n_deleted": counts["n_deleted"],
        "n_duplicates": counts["n_duplicates"],
        "n_left_out": counts["n_left_out"],
        "diameter_p15": limit.diameter_p15 if limit else None,
        "diameter_p50": limit.diameter_p50 if limit else None,
        "diameter_p85": limit.diameter_p85 if limit else None,
        "diameter_modelled": body.diameter is None if limit else None,
        "period": body.period_h,
        "taxonomy": body.complex,
        "simulated": counts["simulated"],
        "robust": robust,
        "disagreement": disagreement(verdict, found.opinion.confidence if found.opinion else None),
        "expected_drift": expected_record(found.expected, seven, robust)
        if found.expected
        else None,
    }


def _warnings(found: Stages) -> list[str]:
    """Of the input, of the options, then of the fits; each once."""
    observations, settings = found.astrometry.observations, found.settings
    H = found.fit_6d.H if found.fit_6d else None
    warnings = [*observations.notes, *doubts(found.physical, settings, H)]
    if any(gate.name == "significant" for gate in found.gates):  # so tracklets were sought
        names = {observations.name, *observations.designations}
        warnings += unused_trust([each.station for each in found.tracklets], names, settings)
    return list(dict.fromkeys(warnings + found.warnings))


def _refit_record(fit: Fit) -> RefitRecord:
    drift = fit.drift()
    return {
        "a2": drift["a2"],
        "a2_sigma": drift["a2_sigma"],
        "snr": drift["snr"],
        "dadt": drift["dadt"],
        "dadt_sigma": drift["dadt_sigma"],
        "rms": fit.rms,
    }


@dataclass(frozen=True, eq=False, repr=False)
class Detection:
    """A verdict with its evidence.

    Each quantity of `to_dict()`, such as `verdict`, `a2` or `snr`, is also an attribute, which is
    None if its stage was not reached. A2 is in au/d², drifts in au/My, σ_a in au, diameters in
    metres and the period in hours.
    """

    tests: tuple[Gate, ...]
    fit_6d: Fit | None
    fit_7d: Fit | None
    fit_without_isolated: Fit | None
    max_drift: MaxDrift | None
    isolated_tracklets: tuple[Tracklet, ...]
    diagnosis: DiagnosisRecord | None
    warnings: tuple[str, ...]
    physical: Physical
    settings: Settings
    # The rest serves the package itself, where mypy checks `quantities["a2"]` but not `.a2`.
    quantities: Quantities
    _astrometry: Astrometry

    @classmethod
    def of(cls, verdict: Verdict, reason: str, found: Stages) -> "Detection":
        return cls(
            tests=tuple(found.gates),
            fit_6d=found.fit_6d,
            fit_7d=found.fit_7d,
            fit_without_isolated=found.fit_without,
            max_drift=found.max_drift,
            isolated_tracklets=found.tracklets,
            diagnosis=found.diagnosis,
            warnings=(*found.physical.notes, *_warnings(found)),
            physical=found.physical,
            settings=found.settings,
            quantities=_quantities(verdict, reason, found),
            _astrometry=found.astrometry,
        )

    def __getattr__(self, name: str) -> Any:
        if name not in fields_of(Quantities):
            raise AttributeError(
                f"'Detection' object has no attribute {name!r}", name=name, obj=self
            )
        return copy.copy(self.quantities.get(name))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *fields_of(Quantities)]

    def to_dict(self) -> dict[str, Any]:
        """What `yarkocpp detect --json` prints."""
        return dict(self.record())

    def record(self) -> Record:
        """`to_dict()`, with the type of each key known to mypy."""
        observations = self._astrometry.observations
        fit, without = self.fit_7d or self.fit_6d, self.fit_without_isolated
        record: Record = {
            **copy.deepcopy(self.quantities),
            "tests": [gate.to_dict() for gate in self.tests],
            "orbit": fit.orbit_dict() if fit else None,
            "physical": self.max_drift.to_dict()["physical"] if self.max_drift else None,
            "isolated_tracklets": [tracklet.to_dict() for tracklet in self.isolated_tracklets],
            "without_isolated": _refit_record(without) if without else None,
            "left_out": [
                {"source": each.source, "line": each.line, "cause": each.cause}
                for each in observations.left_out
            ],
            "warnings": list(self.warnings),
            "settings": self.settings.to_dict(),
            "provenance": provenance(observations.sources),
        }
        if fit and fit.astrometry.photocentre:
            record["photocentre"] = fit.astrometry.photocentre.copy()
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
        return as_table([self.quantities], columns_of(Quantities))

    def plot(self) -> "Figure":
        """The residuals without and with A2, and the drift beside what is plausible."""
        from ..report.evidence_figure import detection_figure

        return detection_figure(self.record(), self.evidence())

    def _repr_html_(self) -> str:
        from ..report.page import summary_html

        return summary_html(self.record())

    def __repr__(self) -> str:
        drift = "" if self.a2 is None else f", A2 = {self.a2:.4e} ± {self.a2_sigma:.2e} au/d²"
        if kind := self.quantities["disagreement"]:
            drift += f"; SECOND OPINION DISAGREES: {DISAGREEMENTS[kind].label}"
        elif confidence := confidence_of(self.quantities):
            drift += f"; second opinion: {confidence}"
        return f"<Detection {self.name}{' (simulated)' * self.simulated}: {self.verdict}{drift}>"
