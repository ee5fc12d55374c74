"""The Gaia archive's `sso_observation`, of the Focused Product Release (FPR) or a data release."""

import io
import re
import warnings
from collections.abc import Collection, Mapping, Sequence
from functools import partial

import numpy as np

from ...constants import AU_KM, DAY_S, J2000_MJD
from ...errors import InputError
from ...text.names import is_number, is_provisional, names_in
from ...text.tables import Table, column_name, find_table, value_of
from ..timescales import utc_of
from ..weights import GAIA
from . import moving_observers
from .ades import BARYCENTRE, SIMULATED, Fields, read_angles
from .ades_text import Layout, read_table
from .reading import Names, Reading, RecordFaults, new_optical
from .table_cells import columns_of, converted

EPOCH_MJD = 55_197  # both kinds of epoch count days from 2010 January 1
LONGEST_EPOCH = 20_000
_ERRORS = {
    "ra_error_random": "rms_ra",
    "dec_error_random": "rms_dec",
    "ra_error_systematic": "shared_ra",
    "dec_error_systematic": "shared_dec",
}
_CORRELATIONS = {
    "ra_dec_correlation_random": "rms_correlation",
    "ra_dec_correlation_systematic": "shared_correlation",
}
_GEOCENTRIC = [f"{axis}_gaia_geocentric" for axis in "xyz"]
_BARYCENTRIC = [f"{axis}_gaia" for axis in "xyz"]
UNITS = {
    **dict.fromkeys(["epoch_utc", "epoch"], "d"),
    **dict.fromkeys(["ra", "dec", "position_angle_scan"], "deg"),
    **dict.fromkeys(_ERRORS, "mas"),
    **dict.fromkeys([*_GEOCENTRIC, *_BARYCENTRIC], "AU"),
}
NAME_FIELDS = ("number_mp", "denomination")
FIELDS_READ = frozenset(UNITS).union(
    NAME_FIELDS, _CORRELATIONS, ["is_rejected", "astrometric_outcome_transit", "g_mag"]
)
_TELLING = frozenset([*_ERRORS, "x_gaia", "x_gaia_geocentric"])
# TDB = TCB − L_B (TCB − T_0) + TDB_0 (IAU 2006 Resolution B3); lengths shrink by the same L_B.
_L_B, _T_0_MJD, _TDB_0_S = 1.550519768e-8, 43_144.0003725, -6.55e-5
_FARTHEST_AU = 0.1  # from the Earth; Gaia stayed near 0.01
_NEED_DOUBLES = ("epoch_utc", "epoch", "ra", "dec")
_FEWEST_VALUES = 4  # these all end in a zero by chance once in 10,000 tables
_DATA_RELEASE, _FPR = 1, 2
_TRUTH = {"": 0, "f": 0, "false": 0, "0": 0, "0.0": 0, "t": 1, "true": 1, "1": 1, "1.0": 1}
_ECSV_UNIT = re.compile(r"\bname: (\w+)[,\s#\"]+unit: ['\"]?([^,'\"}\s;]+)")


def is_header(names: Sequence[str]) -> bool:
    return not _TELLING.isdisjoint(names)


def header_of(lines: Sequence[str], label: str) -> Table | None:
    """Unless told otherwise, ECSV parts its cells with blanks."""
    if table := find_table(lines, label, is_header):
        return table
    for number, line in enumerate(lines, 1):
        if not line.startswith("#"):
            names = list(map(column_name, line.split()))
            return Table(label, lines, number, " ", names) if is_header(names) else None
    return None


def stated_units(comments: str) -> dict[str, str]:
    """What the header of an ECSV file says of the columns that are not in the archive's units."""
    stated = {name.lower(): unit for name, unit in _ECSV_UNIT.findall(comments)}
    return {name: unit for name, unit in stated.items() if UNITS.get(name, unit) != unit}


def read(reading: Reading, text: str) -> None:
    """CSV or ECSV."""
    units = stated_units(text[: 1 << 17])
    layout = Layout(
        "Gaia's column names",
        "ra_error_random",
        header_of,
        FIELDS_READ,
        FIELDS_READ - {"g_mag"},
        partial(read_fields, units=units),
    )
    reading.may_be_empty = True  # the archive's answer for an asteroid that Gaia did not see
    read_table(reading, text, layout)


def read_votable(reading: Reading, text: str) -> None:
    columns = votable_columns(reading, text)
    reading.may_be_empty = True
    read_fields(reading, columns, range(1, len(next(iter(columns.values()), ())) + 1))


def votable_columns(reading: Reading, text: str) -> dict[str, list[str]]:
    from astropy.io import votable

    if re.search(r"<!ENTITY|<(?:\w+:)?STREAM[^>]*\bhref", text):
        raise InputError("the VOTable must hold its own data, with no entity", reading.label)
    start = re.search(r"<(?:\w+:)?VOTABLE", text)
    skipped = start.start() if start else 0  # its declaration may name an encoding that it has lost
    content = ("\n" * text.count("\n", 0, skipped) + text[skipped:]).encode()
    try:
        with warnings.catch_warnings(action="ignore"):
            whole = votable.parse(io.BytesIO(b'<?xml version="1.0"?>' + content), verify="ignore")
            table = whole.get_first_table().to_table(use_names_over_ids=True)
    except Exception as error:  # astropy has no one class for a damaged file
        cause = f"the VOTable is malformed or cut short: {str(error)[:200]}"
        raise InputError(cause, reading.label) from error
    reading.simulated = SIMULATED in text
    if re.search(r"<INFO[^>]*value=.OVERFLOW", text):
        reading.note("the archive cut this table short at its limit of rows")
    return columns_of(reading, table, UNITS, FIELDS_READ)


def names_of(number: str, denomination: str) -> Names:
    """A denomination is in lower case, and may have _ for its blank."""
    given = (*names_in(number), *names_in(denomination.replace("_", " ").upper()))
    official = (name for name in given if (is_number(name) and name != "0") or is_provisional(name))
    names = tuple(dict.fromkeys(official))
    return Names(names, "" if names else denomination)


def read_fields(
    reading: Reading,
    columns: Mapping[str, Sequence[str]],
    lines: Sequence[int],
    units: Mapping[str, str] | None = None,
) -> None:
    if not lines:
        return
    reading.check_count(len(reading) + len(lines))
    check_columns(reading.label, columns, lines[0])
    fields, faults = _Fields(reading, columns, len(lines), units or {}), RecordFaults(len(lines))
    rows, rounding = new_optical(np.array(lines)), np.empty((len(lines), 3))
    rows["station"], rows["photocentre"] = GAIA, True
    _read_flags(reading, fields, rows, faults)
    rounding[:, 0] = _read_times(fields, rows, faults)
    rounding[:, 1], rounding[:, 2] = read_angles(fields, rows, faults)
    _read_errors(fields, rows, faults)
    _place_gaia(fields, rows, faults)
    # Zeros at the end of a number are not written, and say nothing of the file's digits.
    rounding = np.fmin(rounding, np.median(np.nan_to_num(rounding), axis=0))
    written = zip(*(columns.get(name, [""] * len(lines)) for name in NAME_FIELDS), strict=True)
    known: dict[tuple[str, ...], int] = {}
    name_of_row = np.array([known.setdefault(cells, len(known)) for cells in written])
    names = [names_of(*map(value_of, cells)) for cells in known]
    reading.add_optical(rows, rounding, names, name_of_row, faults)


class _Fields(Fields):
    """Gives numbers in the archive's units, whatever `units` the columns are in."""

    def __init__(
        self,
        reading: Reading,
        columns: Mapping[str, Sequence[str]],
        count: int,
        units: Mapping[str, str],
    ) -> None:
        super().__init__(columns, count)
        self._label, self._scales = reading.label, {}
        for name, unit in units.items():
            self._scales[name] = float(converted(reading, name, np.ones(1), unit, UNITS[name])[0])

    def numbers(self, name: str, faults: RecordFaults) -> tuple[np.ndarray, np.ndarray]:
        (values, digits), scale = super().numbers(name, faults), self._scales.get(name, 1.0)
        is_place = name in _GEOCENTRIC or name in _BARYCENTRIC
        if is_place or name == "epoch":  # once converted, these no longer show that they are round
            digits = np.fmax(digits, _common_decimal(values))
        if is_place:
            digits = np.fmax(digits, _single_precision_step(values, digits))
        elif name in _NEED_DOUBLES and _single_precision_step(values, digits):
            cause = f"{name} has been kept in single precision (float32), which is too coarse"
            raise InputError(f"{cause}; read the original table instead", self._label)
        return values * scale, digits * scale


def _agree(one: np.ndarray, other: np.ndarray) -> bool:
    """To the 15 digits that text is sure to keep."""
    return np.allclose(one, other, rtol=1e-14, atol=0)


def _common_decimal(values: np.ndarray) -> float:
    """The last decimal that any value needs, whatever zeros follow it; 0 if that may be chance."""
    values = np.unique(values[np.isfinite(values)])
    if len(values) < _FEWEST_VALUES:
        return 0.0
    fitting = (k for k in range(10) if _agree(values.round(k), values))
    return 10.0 ** -next(fitting, np.inf)


def _single_precision_step(values: np.ndarray, digits: np.ndarray) -> float:
    """That of values which were float32, and are written with digits that they lack; else 0."""
    known = np.isfinite(values)
    single = values[known].astype("f4")
    if not known.any() or not _agree(single, values[known]):
        return 0.0
    step = float(np.spacing(abs(single).max()))
    is_round = _common_decimal(values) >= step or np.nanmin(digits[known]) >= step
    return 0.0 if is_round else step


def check_columns(label: str, columns: Collection[str], line: int) -> None:
    place = _GEOCENTRIC if set(columns) >= set(_GEOCENTRIC) else _BARYCENTRIC
    epoch = "epoch" if "epoch" in columns else "epoch_utc"
    wanted = [epoch, "ra", "dec", *_ERRORS, *_CORRELATIONS, *place]
    if missing := [name for name in wanted if name not in columns]:
        raise InputError(f"a Gaia table needs {', '.join(missing)}", label, line)


def _read_flags(reading: Reading, fields: Fields, rows: np.ndarray, faults: RecordFaults) -> None:
    """Only FPR has `is_rejected`, and only the data releases before it have magnitudes."""
    rejected = fields.mapped("is_rejected", lambda cell: _TRUTH.get(cell.lower(), -1), "i1")
    faults.require(rejected >= 0, "is_rejected is neither true nor false")
    outcome = fields.numbers("astrometric_outcome_transit", faults)[0]
    is_doubted = (outcome == outcome) & (outcome != 1) & (rejected != 1)
    if count := int(is_doubted.sum()):
        reading.note(f"not fitted, as their astrometric_outcome_transit is not 1: {count} rows")
    rows["deleted"] = (rejected == 1) | is_doubted
    rows["magnitude"] = fields.numbers("g_mag", faults)[0]
    rows["band"][~np.isnan(rows["magnitude"])] = "G"
    # A blank cell tells the release only in a table that has the columns of both.
    if "g_mag" in fields.columns:
        rows["release"] = np.where(fields.mapped("is_rejected", bool, "?"), _FPR, _DATA_RELEASE)
    elif "is_rejected" in fields.columns:
        rows["release"] = _FPR


def _read_times(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> np.ndarray:
    """Fill in the times, and give the unit of their last digits in seconds."""
    name = "epoch_utc" if "epoch_utc" in fields.columns else "epoch"
    days, digit = fields.numbers(name, faults)
    faults.require(days == days, f"{name} is missing")
    faults.require(abs(days) < LONGEST_EPOCH, f"{name} is no count of days from 2010 January 1")
    days = np.where(abs(days) < LONGEST_EPOCH, days, 0.0)
    if name == "epoch":
        days += _TDB_0_S / DAY_S - _L_B * (days + (EPOCH_MJD - _T_0_MJD))
        rows["mjd"], rows["seconds"] = utc_of(days + (EPOCH_MJD - J2000_MJD))
    else:
        rows["mjd"], rows["seconds"] = EPOCH_MJD + days // 1, days % 1 * DAY_S
    return digit * DAY_S


def _read_errors(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> None:
    for name, column in _ERRORS.items():
        rows[column] = sigma = fields.numbers(name, faults)[0] / 1000
        least = 0 if name.endswith("systematic") else 1e-9
        faults.require((sigma >= least) & (sigma < 1e3), f"{name} is missing or impossible")
    for name, column in _CORRELATIONS.items():
        rows[column] = correlation = fields.numbers(name, faults)[0]
        faults.require(abs(correlation) <= 1, f"{name} is missing or impossible")
    rows["scan_angle"] = angle = fields.numbers("position_angle_scan", faults)[0]
    faults.require(~(abs(angle) > 360), "position_angle_scan is impossible")


def _place_gaia(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> None:
    """From the Earth if the table has that, since ephemerides disagree on the barycentre."""
    geocentric, barycentric = (
        np.swapaxes([fields.numbers(name, faults) for name in names], 0, 1)
        for names in (_GEOCENTRIC, _BARYCENTRIC)
    )
    from_afar = np.isnan(geocentric[0]).any(axis=0)
    vector, digits = np.where(from_afar, barycentric, geocentric)
    at, in_au = np.arange(len(rows)), np.full(len(rows), 2)
    moving_observers.place_in_space(rows, at, in_au, vector * (1 - _L_B), digits)
    rows["site_step"] = np.fmin(rows["site_step"], np.median(np.nan_to_num(rows["site_step"])))
    if from_afar.any():
        moving_observers.make_geocentric(rows, at[from_afar], BARYCENTRE)
    is_far = np.linalg.norm(rows["site"], axis=1) > _FARTHEST_AU * AU_KM
    faults.require(~is_far, f"Gaia would be over {_FARTHEST_AU} au from the Earth at that time")
