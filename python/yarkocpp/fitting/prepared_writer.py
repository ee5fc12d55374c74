"""Astrometry as the core takes it, in plain text for programs that embed it: see embedding.md."""

import numpy as np

from .result import Fit

# Version 1 has the fields of yk_optical and yk_radar in yarkocpp.h, in their order. Version 2
# adds those of yk_extra, and is written only where they are needed, so that earlier programs go on.
_OPTICAL = (
    "time ra dec sigma_ra sigma_dec correlation time_sigma observer observer_velocity excluded "
    "full_deflection"
)
_RADAR = (
    "time value sigma receiver transmitter earth_spin clock_rate bounce_radius is_doppler excluded"
)
_EXTRAS = "photocentre_radius group"


def format_prepared(fit: Fit) -> str:
    """All that `fit` was given, whether or not it rejected them, with every digit."""
    astrometry = fit.astrometry
    name = " ".join(fit.name.split()) + " (simulated)" * astrometry.observations.simulated
    lines = [
        f"yarkocpp-prepared {2 if astrometry.transits else 1}",
        f"name {name}",
        *_table("optical", astrometry.optical, _OPTICAL),
        *_table("radar", astrometry.radar, _RADAR),
        *(_table("extras", astrometry.optical, _EXTRAS) if astrometry.transits else ()),
    ]
    return "\n".join(lines) + "\n"


def _table(kind: str, rows: np.ndarray, fields: str) -> list[str]:
    columns: dict[str, np.ndarray] = {}
    for field in fields.split():
        if field == "excluded":
            columns[field] = (rows["usable"] == 0).astype(int)
        elif rows[field].ndim == 1:
            columns[field] = rows[field]
        else:
            columns |= {f"{field}_{axis}": rows[field][:, k] for k, axis in enumerate("xyz")}
    values = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [f"{kind} {len(rows)}", " ".join(columns), *(" ".join(map(repr, row)) for row in values)]
