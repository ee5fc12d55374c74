"""Put rows in one order whatever order they came in, and keep one of each measurement."""

import numpy as np

from ..constants import DAY_S

_SAME_TIME_S = 1.0  # no format rounds a time by more
_MOST_NEIGHBOURS = 64
# What one format tells of an observation and another does not.
_OPTICAL_EXTRAS = (
    *("time_precision", "ra_precision", "dec_precision", "magnitude", "band", "program"),
    *("catalogue", "rms_ra", "rms_dec", "rms_correlation", "rms_time", "unc_time"),
    *("file_sigma_ra", "file_sigma_dec", "file_bias_ra", "file_bias_dec"),
)


def unique_optical(rows: np.ndarray, rounding: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct observations in order of time, and their indices in `rows`.

    Two records are one observation if they have the same station, and time and position agree to
    better than the last digit of the coarser. Its most finely printed record stands for it.
    """
    order, first, second = _order_and_neighbours(rows)
    if not len(first):
        return rows.take(order), order
    a, b = order[first], order[second]
    time, ra, dec = _seconds(rows), rows["ra"], rows["dec"]
    gaps = np.array([time[a] - time[b], (ra[a] - ra[b] + 180) % 360 - 180, dec[a] - dec[b]]).T
    same = (abs(gaps) < 0.95 * np.maximum(rounding[a], rounding[b])).all(axis=1)
    same &= (rows["station"][a] == rows["station"][b]) & (rows["deleted"][a] == rows["deleted"][b])
    coarseness = np.log(rounding.take(order, axis=0)).sum(axis=1).round(1)
    return _drop_copies(rows, order, first[same], second[same], coarseness, _OPTICAL_EXTRAS)


def unique_radar(rows: np.ndarray, rounding: np.ndarray) -> np.ndarray:
    """The distinct measurements in order of time; of copies, the most finely printed."""
    order, first, second = _order_and_neighbours(rows)
    a, b = order[first], order[second]
    tolerance = np.maximum(rounding[a], rounding[b]) * np.where(rounding[a] == rounding[b], 0.5, 1)
    # The MPC's copy may be of an earlier reduction, which JPL has since revised within its sigma.
    reprinted = (rows["source"][a] != rows["source"][b]) & (rounding[a] != rounding[b])
    tolerance += reprinted * np.maximum(rows["sigma"][a], rows["sigma"][b])
    same = abs(rows["value"][a] - rows["value"][b]) <= tolerance
    for name in ("is_doppler", "transmitter", "receiver"):
        same &= rows[name][a] == rows[name][b]
    copies = first[same], second[same]
    return _drop_copies(rows, order, *copies, rounding[order], ("frequency_mhz",))[0]


def _seconds(rows: np.ndarray) -> np.ndarray:
    return rows["mjd"] * DAY_S + rows["seconds"]


def _order_and_neighbours(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """A total order, and the pairs of places in it whose times are close enough for a copy."""
    key = _seconds(rows) + 2.0 * rows["mjd"]  # leaves room for a leap second
    order = key.argsort()
    time = _seconds(rows)[order]
    first = np.flatnonzero(np.diff(time) < _SAME_TIME_S)
    if not len(first):
        return order, first, first
    places = np.union1d(first, first + 1)
    content = rows.take(order[places]).view(f"S{rows.itemsize}")
    order[places] = order[places][np.lexsort((content, key[order[places]]))]
    firsts, seconds = [], []
    for lag in range(1, _MOST_NEIGHBOURS):
        first = first[first + lag < len(time)]
        first = first[time[first + lag] - time[first] < _SAME_TIME_S]
        firsts.append(first)
        seconds.append(first + lag)
        if not len(first):
            break
    return order, np.concatenate(firsts), np.concatenate(seconds)


def _drop_copies(
    rows: np.ndarray,
    order: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    coarseness: np.ndarray,
    extras: tuple[str, ...],
) -> tuple[np.ndarray, np.ndarray]:
    """Of each pair of places in `order` keep the finer, with the `extras` that only the other has."""
    if not len(first):
        return rows.take(order), order
    swap = coarseness[second] < coarseness[first]
    kept, dropped = np.where(swap, second, first), np.where(swap, first, second)
    rows = rows.take(order)
    for name in extras:
        column = rows[name]
        missing = column == "" if column.dtype.kind == "U" else np.isnan(column)
        fill = missing[kept] & ~missing[dropped]
        column[kept[fill]] = column[dropped[fill]]
    stays = np.ones(len(rows), bool)
    stays[dropped] = False
    return rows.compress(stays), order[stays]
