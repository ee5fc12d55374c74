"""The keys of a detection as JSON. Once released, none is ever removed or changed in meaning."""

from typing import Any

from ..provenance import provenance
from ..settings import Settings
from .gates import FAILED

# Each scalar key, with its unit as astropy writes it.
SCALAR_UNITS: dict[str, str | None] = {
    **dict.fromkeys(("name", "verdict", "reason")),
    **dict.fromkeys(("a2", "a2_sigma"), "AU / d2"),
    "snr": None,
    **dict.fromkeys(("dadt", "dadt_sigma", "y_max"), "AU / Myr"),
    "sigma_a": "AU",
    "arc_years": "yr",
    **dict.fromkeys(("H", "H_scatter"), "mag"),
    **dict.fromkeys(("rms_6d", "rms_7d", "snr_without_isolated")),
    **dict.fromkeys(("n_optical", "n_optical_rejected", "n_optical_rejected_6d", "n_optical_old")),
    **dict.fromkeys(("n_radar", "n_radar_rejected", "n_radar_rejected_6d")),
    **dict.fromkeys(("n_deleted", "n_duplicates", "n_left_out")),
    **dict.fromkeys(("diameter_p15", "diameter_p50", "diameter_p85"), "m"),
    "diameter_modelled": None,
    "period": "h",
    **dict.fromkeys(("taxonomy", "simulated")),
}


def failed_record(name: str, reason: str, settings: Settings) -> dict[str, Any]:
    """The record of an object that could not even be read: every key, and nothing found."""
    record: dict[str, Any] = dict.fromkeys(SCALAR_UNITS) | {
        "name": name,
        "verdict": FAILED,
        "reason": reason,
        "simulated": False,
        "tests": [],
        "orbit": None,
        "physical": None,
        "isolated_tracklets": [],
        "without_isolated": None,
        "left_out": [],
        "warnings": [],
        "settings": settings.to_dict(),
        "provenance": provenance([]),
    }
    return record | ({"diagnosis": None} if settings.diagnose else {})
