"""Put rows in one order whatever order they came in, and keep one of each measurement."""

import numpy as np

from ..constants import DAY_S
from .formats.sexagesimal import COARSEST_ROUNDING

_SAME_TIME_S = 1.0  # no format rounds a time by more, unless it has lost digits
# Bounds on the work for a file that has thousands of records within one second.
_MOST_NEIGHBOURS, _MOST_PAIRS = 64, 500_000
# What one format tells of an observation and another does not.
_OPTICAL_EXTRAS = (
    *("time_precision", "ra_precision", "dec_precision", "magnitude", "band", "program"),
    *("catalogue", "rms_ra", "rms_dec", "rms_correlation", "rms_time", "unc_time"),
    *("file_sigma_ra", "file_sigma_dec", "file_correlation", "file_bias_ra", "file_bias_dec"),
)


def unique_optical(rows: np.ndarray, rounding: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct observations in order of time, and their indices in `rows`.

    Two records are one observation if they have the same station, and time and position agree to
    better than the last digit of the coarser. Its most finely printed record stands for it.
    """
    window_s = rounding[:, 0].max(initial=_SAME_TIME_S)
    order, first, second = _order_and_neighbours(rows, "station", window_s)
    if not len(first):
        return rows.take(order), order
    a, b = order[first], order[second]
    one, other = rows.take(a), rows.take(b)
    ra_gap = (one["ra"] - other["ra"] + 180) % 360 - 180
    gaps = np.array([_seconds(one) - _seconds(other), ra_gap, one["dec"] - other["dec"]]).T
    # A coarser copy may have been cut rather than rounded; equal prints one digit apart differ.
    share = np.where(np.isclose(rounding[a], rounding[b], rtol=0.01, atol=0), 0.95, 0.9999)
    same = (abs(gaps) < share * np.maximum(rounding[a], rounding[b])).all(axis=1)
    same &= one["deleted"] == other["deleted"]
    size = np.log(rounding[b] / rounding[a]).sum(axis=1)
    # Spare digits in one value do not make up for those that another has lost.
    loss = np.log(np.maximum(rounding, COARSEST_ROUNDING))
    extra_loss = (loss[b] - loss[a]).sum(axis=1)
    second_is_finer = np.where(abs(extra_loss) > 0.5, extra_loss, size) < -0.05
    return _drop_copies(
        rows, order, first[same], second[same], second_is_finer[same], _OPTICAL_EXTRAS
    )


def unique_radar(rows: np.ndarray, rounding: np.ndarray) -> np.ndarray:
    """The distinct measurements in order of time; of copies, the most finely printed."""
    order, first, second = _order_and_neighbours(rows, "is_doppler", _SAME_TIME_S)
    if not len(first):
        return rows.take(order)
    a, b = order[first], order[second]
    tolerance = np.maximum(rounding[a], rounding[b]) * np.where(rounding[a] == rounding[b], 0.5, 1)
    # The MPC's copy may be of an earlier reduction, which JPL has since revised within its sigma.
    reprinted = (rows["source"][a] != rows["source"][b]) & (rounding[a] != rounding[b])
    tolerance += reprinted * np.maximum(rows["sigma"][a], rows["sigma"][b])
    same = abs(rows["value"][a] - rows["value"][b]) <= tolerance
    for name in ("transmitter", "receiver"):
        same &= rows[name][a] == rows[name][b]
    # Echoes are timed to whole seconds, so a copy with a fraction has been through a conversion.
    whole = rows["seconds"] % 1 == 0
    second_is_finer = np.where(whole[a] == whole[b], rounding[b] < rounding[a], whole[b])
    copies = first[same], second[same], second_is_finer[same]
    return _drop_copies(rows, order, *copies, ("frequency_mhz",))[0]


def _seconds(rows: np.ndarray) -> np.ndarray:
    return rows["mjd"] * DAY_S + rows["seconds"]


def _order_and_neighbours(rows: np.ndarray, alike: str, window_s: float) -> tuple[np.ndarray, ...]:
    """A total order, and the pairs of places in it that are `alike` and close enough in time."""
    key = rows["mjd"] * (DAY_S + 2) + rows["seconds"]  # leaves room for a leap second
    order = key.argsort(kind="stable")
    time = _seconds(rows)[order]
    first = (time[1:] - time[:-1] < window_s).nonzero()[0]
    if not len(first):
        return order, first, first
    if len(tied := first[key[order[first]] == key[order[first + 1]]]):
        places = np.zeros(len(key), bool)  # np.union1d would import all of numpy.ma
        places[tied] = places[tied + 1] = True
        content = rows.take(order[places]).view(f"S{rows.itemsize}")
        order[places] = order[places][np.lexsort((content, key[order[places]]))]
    pairs, label = [], rows[alike]
    for lag in range(1, min(_MOST_NEIGHBOURS, 2 + _MOST_PAIRS // len(first))):
        earlier = first[label[order[first]] == label[order[first + lag]]]
        pairs.append((earlier, earlier + lag))
        first = first[first + lag + 1 < len(time)]
        first = first[time[first + lag + 1] - time[first] < window_s]
        if not len(first):
            break
    return order, *np.concatenate(pairs, axis=1)


def _drop_copies(
    rows: np.ndarray,
    order: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    second_is_finer: np.ndarray,
    extras: tuple[str, ...],
) -> tuple[np.ndarray, np.ndarray]:
    """Keep the finer of each pair of places in `order`, with any `extras` of the other."""
    if not len(first):
        return rows.take(order), order
    kept, dropped = np.where(second_is_finer, [second, first], [first, second])
    rows = rows.take(order)
    for name in extras:
        column = rows[name]
        missing = column == "" if column.dtype.kind == "U" else np.isnan(column)
        fill = missing[kept] & ~missing[dropped]
        if name.endswith("_precision"):  # that of a copy which has lost digits is not ours
            fill &= np.isnan(rows[name.replace("precision", "step")][dropped])
        column[kept[fill]] = column[dropped[fill]]
    stays = np.ones(len(rows), bool)
    stays[dropped] = False
    return rows.compress(stays), order[stays]
