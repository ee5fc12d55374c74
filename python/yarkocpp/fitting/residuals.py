"""A fit's residuals as users see them: a row for each observation, optical then radar."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np

from ..constants import ARCSEC
from ..observations.astrometry import Astrometry
from ..observations.rows import days_of
from ..observations.timescales import iso_utc
from ..observations.transits import covariances, on_scan_axes
from ..observations.weights import pair
from ..orbit.prediction import Model
from ..records import ResidualRecord

if TYPE_CHECKING:
    from astropy.table import Table

SCAN_COLUMNS = [
    f"{what}_{axis}_scan" for axis in ("along", "across") for what in ("residual", "sigma")
]
_UNITS = {
    "mjd": "d",
    **dict.fromkeys(("residual_ra", "residual_dec", "sigma_ra", "sigma_dec"), "arcsec"),
    **dict.fromkeys(("bias_ra", "bias_dec", *SCAN_COLUMNS), "arcsec"),
    **dict.fromkeys(("residual_range", "sigma_range"), "km"),
    **dict.fromkeys(("residual_range_rate", "sigma_range_rate"), "km / d"),
}


def json_list(values: np.ndarray, decimals: int | None = None) -> list[Any]:
    """The values as a list, with None for NaN."""
    if values.dtype.kind != "f":
        return values.tolist()
    rounded = values if decimals is None else values.round(decimals)
    finite = np.isfinite(values)
    return (rounded if finite.all() else np.where(finite, rounded, None)).tolist()  # type: ignore[call-overload]


def scan_columns(astrometry: Astrometry, model: Model) -> dict[str, np.ndarray]:
    """Of the optical observations, in arcsec; no column at all if none has a scan."""
    rows, weighted = astrometry.observations.optical, astrometry.optical
    if np.isnan(rows["scan_angle"]).all():
        return {}
    axes = on_scan_axes(rows) / ARCSEC
    residual = (axes * pair(model.optical, "residual_{}")[:, None]).sum(axis=2)
    covariance = covariances(pair(weighted, "sigma_{}"), weighted["correlation"])
    sigma = np.sqrt(((axes @ covariance) * axes).sum(axis=2))
    columns = (values[:, axis] for axis in (0, 1) for values in (residual, sigma))
    return dict(zip(SCAN_COLUMNS, columns, strict=True))


def _columns(
    astrometry: Astrometry, model: Model, used: np.ndarray, chi2: np.ndarray
) -> dict[str, np.ndarray]:
    """NaN where a column does not apply."""
    optical, radar = astrometry.observations.optical, astrometry.observations.radar
    doppler, no_radar = radar["is_doppler"], np.full(len(radar), np.nan)
    columns = {
        "time": np.array(
            [
                iso_utc(day, seconds)
                for rows in (optical, radar)
                for day, seconds in zip(rows["mjd"].tolist(), rows["seconds"].tolist(), strict=True)
            ]
        ),
        "mjd": np.concatenate([days_of(optical), days_of(radar)]),
        "kind": np.concatenate(
            [np.full(len(optical), "optical"), np.where(doppler, "doppler", "delay")]
        ),
        "station": np.concatenate([optical["station"], radar["receiver"]]),
    }
    for index, axis in enumerate(("ra", "dec")):
        columns[f"residual_{axis}"] = np.append(
            model.optical[f"residual_{axis}"] / ARCSEC, no_radar
        )
        columns[f"sigma_{axis}"] = np.append(astrometry.optical[f"sigma_{axis}"] / ARCSEC, no_radar)
        columns[f"bias_{axis}"] = np.append(astrometry.bias[:, index], no_radar)
    for name, values in scan_columns(astrometry, model).items():
        columns[name] = np.append(values, no_radar)
    for name, rows in (("range", ~doppler), ("range_rate", doppler)):
        for what, values in (
            ("residual", model.radar["residual"]),
            ("sigma", astrometry.radar["sigma"]),
        ):
            columns[f"{what}_{name}"] = np.append(
                np.full(len(optical), np.nan), np.where(rows, values, np.nan)
            )
    return columns | {"chi": np.sqrt(chi2), "used": used}


def residual_table(
    astrometry: Astrometry, model: Model, used: np.ndarray, chi2: np.ndarray
) -> "Table":
    from astropy.table import MaskedColumn, Table

    table = Table(meta={"name": astrometry.observations.name})
    table.meta["simulated"] = astrometry.observations.simulated
    for name, values in _columns(astrometry, model, used, chi2).items():
        missing = np.isnan(values) if values.dtype.kind == "f" else False
        table[name] = MaskedColumn(values, mask=missing, unit=_UNITS.get(name))
    return table


def residual_rows(
    astrometry: Astrometry, model: Model, used: np.ndarray, chi2: np.ndarray
) -> list[ResidualRecord]:
    """The same table as JSON objects, each without the columns that do not apply to it."""
    columns = _columns(astrometry, model, used, chi2)
    rows = [
        {name: value for name, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*map(json_list, columns.values()), strict=True)
    ]
    return cast(list[ResidualRecord], rows)
