"""The fields of the IAU's Astrometry Data Exchange Standard, whatever file they came in."""

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import compress

import numpy as np

from ...errors import InputError
from ...solar_system import EARTH, SUN
from ...text.names import BASE62, canonical_name, is_number, is_provisional, names_in
from ...text.tables import Notation, value_of
from ..catalogues import catalogue_letter
from . import moving_observers
from .dates import parse_time, time_unit
from .echoes import KM_PER_MICROSECOND, Echo, add_echo, decimal, echo_time, station_code
from .grid import CharacterGrid
from .obs_sbn import ISOLATED
from .reading import Names, Reading, RecordFaults, new_optical

SIMULATED = "Simulated by yarkocpp"
TECHNIQUES = {"CCD": "C", "CMO": "B", "PHO": "P", "MIC": "M", "MER": "T", "ENC": "e", "OCC": "E"}
TECHNIQUES |= {"PMT": "H", "VID": "n", "NOR": "N", "TDI": "C"}
# The MPC's one-character program codes, in the order of ADES's base-62 `prog`.
PROGRAMS = "0123456789!\"#$%&'()*+,-./[\\]^_`{|}~:;<=>?@" + BASE62[10:]
UNCERTAINTIES = {
    "rmsRA": "rms_ra",
    "rmsDec": "rms_dec",
    "rmsCorr": "rms_correlation",
    "rmsTime": "rms_time",
    "uncTime": "unc_time",
    # The weights of the fit that wrote the file.
    "sigRA": "file_sigma_ra",
    "sigDec": "file_sigma_dec",
    "sigCorr": "file_correlation",
}
BIASES = {"biasRA": "file_bias_ra", "biasDec": "file_bias_dec"}
# Our own additions, by which the rows of a transit come back from a table as they were.
TRANSIT_FIELDS = {
    "sharedRA": "shared_ra",
    "sharedDec": "shared_dec",
    "sharedCorr": "shared_correlation",
    "scanPA": "scan_angle",
    "release": "release",
    "photocentre": "photocentre",
}
UNITS = {
    **dict.fromkeys(["sharedra", "shareddec"], "arcsec"),
    "scanpa": "deg",
    **dict.fromkeys(["ra", "dec", "rastar", "decstar", "pa", "rmspa"], "deg"),
    **dict.fromkeys(["rmsdist", "sigra", "sigdec", "biasra", "biasdec"], "arcsec"),
    **dict.fromkeys(["rmsra", "rmsdec", "deltara", "deltadec", "dist", "precdec"], "arcsec"),
    **dict.fromkeys(["rmstime", "unctime", "precra", "delay"], "s"),
    **dict.fromkeys(["doppler", "rmsdoppler"], "Hz"),
    "rmsdelay": "us",
    "frq": "MHz",
    "mag": "mag",
}
FIELDS_READ = frozenset(UNITS).union(
    ["permid", "provid", "trksub", "obstime", "stn", "mode", "prog", "notes", "astcat", "band"],
    ["deprecated", "subfrm", "prectime", "rmscorr", "sigcorr", "obscenter", "trx", "rcv", "com"],
    ["sys", "ctr", "pos1", "pos2", "pos3", "sharedcorr", "release", "photocentre"],
)
_TELLING = ("ra", "dec", "rastar", "delay", "rmsdelay", "doppler", "rmsdoppler")  # the decimal mark
_CCD_ERA_MJD = 49_718  # from 1995 on, a record with no `mode`, or UNK, is taken for CCD
_FRAGMENT = re.compile(r"(?:\d+[PD]|[CPDX]/\d{4} ?[A-Z]+\d*)-([A-Z]{1,2})\b", re.IGNORECASE)
_CELL_WIDTH = 40
BARYCENTRE = 0  # its NAIF code


class Fields:
    """Columns of text under lower-case ADES names. A missing column is blank."""

    def __init__(self, columns: Mapping[str, Sequence[str]], count: int) -> None:
        self.columns, self.count = columns, count
        sample = [cell for name in _TELLING for cell in columns.get(name, ())[:20]]
        self.notation = Notation(sample)
        self.decimal_comma = "," in "".join(sample) and self.notation.mark == ","

    def cell(self, name: str, row: int) -> str:
        return value_of(self.columns[name][row]) if name in self.columns else ""

    def number(self, name: str, row: int) -> str:
        return self.notation.plain(self.cell(name, row))

    def subset(self, rows: np.ndarray) -> "Fields":
        wanted = rows.tolist()
        columns = {name: [cells[row] for row in wanted] for name, cells in self.columns.items()}
        return Fields(columns, len(wanted))

    def mapped(self, name: str, convert: Callable[[str], object], dtype: str) -> np.ndarray:
        """A column with few different values, each converted once."""
        if name not in self.columns:
            return np.full(self.count, convert(""), dtype)
        converted = {cell: convert(value_of(cell)) for cell in set(self.columns[name])}
        return np.array([converted[cell] for cell in self.columns[name]], dtype)

    def numbers(self, name: str, faults: RecordFaults) -> tuple[np.ndarray, np.ndarray]:
        """Values, NaN where absent, and one unit of their last digits."""
        cells = self.columns.get(name.lower())
        if cells is None:
            return np.full(self.count, np.nan), np.full(self.count, np.nan)
        if self.decimal_comma:  # a point then parts thousands, which is left to the notation
            cells = [cell.replace(".", "'").replace(",", ".") for cell in cells]
        (values,), (units,) = CharacterGrid.of(cells, _CELL_WIDTH).numbers((1, _CELL_WIDTH))
        for row in np.isinf(values).nonzero()[0].tolist():
            values[row] = np.nan
            try:
                if cell := self.number(name.lower(), row):
                    values[row], units[row] = decimal(cell, f"field {name}")
            except ValueError as error:
                faults.add(row, str(error))
        return values, units


def read_fields(
    reading: Reading, columns: Mapping[str, Sequence[str]], lines: Sequence[int]
) -> None:
    """Add records given as columns. The kind of each follows from which fields are filled."""
    if not lines:
        return
    reading.check_count(len(reading) + len(lines))
    _check_columns(reading, columns, lines[0])
    fields, numbers = Fields(columns, len(lines)), np.array(lines)
    if "delay" in columns or "doppler" in columns:
        is_radar = fields.mapped("delay", bool, "?") | fields.mapped("doppler", bool, "?")
        for row in np.flatnonzero(is_radar).tolist():
            try:
                _read_radar(reading, fields, row, lines[row])
            except ValueError as error:
                reading.leave_out(lines[row], str(error))
        fields, numbers = fields.subset(np.flatnonzero(~is_radar)), numbers[~is_radar]
    if fields.count:
        _read_optical(reading, fields, numbers)


def read_records(reading: Reading, records: Sequence[dict[str, str]], lines: Sequence[int]) -> None:
    """Add records given one by one, each with its own lower-case field names."""
    present = (FIELDS_READ | {"status"}).intersection(set().union(*records))
    columns = {name: [record.get(name, "") for record in records] for name in present}
    read_fields(reading, columns, lines)


def _check_columns(reading: Reading, columns: Mapping[str, Sequence[str]], line: int) -> None:
    if "delay" in columns or "doppler" in columns:
        return
    wanted = ["obsTime", "stn", *([] if "rastar" in columns else ["ra", "dec"])]
    missing = [name for name in wanted if name.lower() not in columns]
    if missing and "obscenter" not in columns:
        raise InputError(f"ADES records need {' and '.join(missing)}", reading.label, line)


def names_of(permanent: str, provisional: str, temporary: str) -> Names:
    given = [*names_in(permanent), canonical_name(provisional)]
    official = tuple(name for name in given if is_number(name) or is_provisional(name))
    piece = _FRAGMENT.match(permanent) or _FRAGMENT.match(provisional)
    other = "" if official else permanent or provisional or temporary
    return Names(official, other, piece[1].upper() if piece else "")


def _read_optical(reading: Reading, fields: Fields, lines: np.ndarray) -> None:
    rows, faults = new_optical(lines), RecordFaults(len(lines))
    rounding = np.empty((len(lines), 3))
    rounding[:, 0] = _read_times(fields, rows, faults)
    rounding[:, 1], rounding[:, 2] = read_angles(fields, rows, faults)
    _read_circumstances(fields, rows, faults)
    if "status" in fields.columns:
        is_named = fields.mapped("permid", bool, "?") | fields.mapped("provid", bool, "?")
        is_isolated = is_named & fields.mapped("status", ISOLATED.__eq__, "?")
        faults.require(~is_isolated, "its status is I: the MPC has not tied it to this object")
    _note_unknown_terms(reading, fields, rows)
    _read_uncertainties(fields, rows, faults)
    if "sharedra" in fields.columns:
        _read_transits(fields, rows, faults)
    if "sys" in fields.columns:
        _place_observers(fields, rows, faults)
    blank = [""] * len(lines)
    written = zip(
        *(fields.columns.get(n, blank) for n in ("permid", "provid", "trksub")), strict=True
    )
    known: dict[tuple[str, ...], int] = {}
    name_of_row = np.array([known.setdefault(cells, len(known)) for cells in written])
    names = [names_of(*map(value_of, cells)) for cells in known]
    reading.add_optical(rows, rounding, names, name_of_row, faults)


def _read_times(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> np.ndarray:
    """Fill in the times, and give the unit of their last digits in seconds."""
    cells = fields.columns.get("obstime", [""] * fields.count)
    mjd, seconds, unit = CharacterGrid.of(cells, _CELL_WIDTH).iso_times()
    for row in np.isnan(mjd).nonzero()[0].tolist():  # leap seconds, time zones, no seconds
        unit[row] = 1e-3
        try:
            mjd[row], seconds[row] = parse_time(cells[row])
            unit[row] = time_unit(cells[row])
        except ValueError as error:
            mjd[row] = 0
            faults.add(row, str(error))
    rows["mjd"], rows["seconds"] = mjd, seconds
    return unit


def read_angles(
    fields: Fields, rows: np.ndarray, faults: RecordFaults
) -> tuple[np.ndarray, np.ndarray]:
    """Fill in RA and Dec, and give the units of their last digits in degrees."""
    (ra, ra_unit), (dec, dec_unit) = fields.numbers("ra", faults), fields.numbers("dec", faults)
    if "rastar" in fields.columns:
        occulted = np.isnan(ra)
        ra, dec = np.where(occulted, _occultations(fields, faults), [ra, dec])
        star_units = [fields.numbers(name, faults)[1] for name in ("raStar", "decStar")]
        ra_unit[occulted] = dec_unit[occulted] = np.minimum(*star_units)[occulted]
    if "obscenter" in fields.columns:
        offset = fields.mapped("obscenter", bool, "?")
        faults.require(~offset, "an offset from another body is not a position")
    faults.require(ra + dec == ra + dec, "ra or dec is missing")
    faults.require((ra >= 0) & (ra <= 360), lambda row: f"ra {ra[row]} is not within 0 to 360°")
    faults.require(abs(dec) <= 90, lambda row: f"dec {dec[row]} is not within ±90°")
    rows["ra"], rows["dec"] = ra % 360, dec
    return ra_unit, dec_unit


def _occultations(fields: Fields, faults: RecordFaults) -> np.ndarray:
    """The star's place plus the offset, which is in arcsec east and north, or polar."""
    ra, dec, east, north, distance, angle = (
        fields.numbers(name, faults)[0]
        for name in ("raStar", "decStar", "deltaRA", "deltaDec", "dist", "pa")
    )
    east = np.where(np.isnan(east), distance * np.sin(np.radians(angle)), east)
    north = np.where(np.isnan(north), distance * np.cos(np.radians(angle)), north)
    return np.array([(ra + east / 3600 / np.cos(np.radians(dec))) % 360, dec + north / 3600])


def _read_circumstances(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> None:
    rows["station"] = station = fields.mapped("stn", station_code, "U4")
    faults.require(station != "", lambda row: f"stn {fields.cell('stn', row)[:20]!r} is no code")
    technique = fields.mapped("mode", _technique, "U1")
    technique = np.where(technique != "", technique, np.where(rows["mjd"] < _CCD_ERA_MJD, "P", "C"))
    technique[fields.mapped("subfrm", lambda frame: frame.upper().startswith("B1950"), "?")] = "A"
    rows["deleted"] = deleted = fields.mapped("deprecated", lambda flag: flag.upper() == "X", "?")
    rows["technique"] = np.where(deleted, "X", technique)
    program = fields.mapped("prog", _program, "U1")
    rows["program"] = np.where(program != "", program, fields.mapped("notes", str, "U1"))
    rows["catalogue"] = fields.mapped("astcat", catalogue_letter, "U1")
    rows["magnitude"], rows["band"] = (
        fields.numbers("mag", faults)[0],
        fields.mapped("band", str, "U3"),
    )


def _technique(mode: str) -> str:
    return "" if mode.upper() in ("", "UNK") else TECHNIQUES.get(mode.upper(), "P")


def _program(code: str) -> str:
    """A spreadsheet may have made 1 or 1.0 of "01"."""
    code = code.removesuffix(".0").removesuffix(",0")
    if not 0 < len(code) <= 2 or any(digit not in BASE62 for digit in code):
        return ""
    tens, units = map(BASE62.index, code.zfill(2))
    return PROGRAMS[tens * 62 + units :][:1]


def _note_unknown_terms(reading: Reading, fields: Fields, rows: np.ndarray) -> None:
    """A term that is newer than our tables costs the record its debiasing or its weight."""
    for name, fell_back, outcome in (
        ("astCat", rows["catalogue"] == "", "not debiased"),
        ("mode", rows["technique"] == "P", "weighted as photographic"),
    ):
        terms = map(
            value_of, set(compress(fields.columns.get(name.lower(), ()), fell_back.tolist()))
        )
        if unknown := sorted(t[:20] for t in terms if t.upper() not in ("", "UNK", "ZZCAT", "PHO")):
            reading.note(f"unknown {name} {unknown[:5]}, so {outcome}")


def _read_uncertainties(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> None:
    for name, column in UNCERTAINTIES.items():
        if name.lower() in fields.columns:
            values = fields.numbers(name, faults)[0]
            low, high = (-1, 1) if name.endswith("Corr") else (0, 1e6)
            faults.require(~((values < low) | (values > high)), f"{name} is impossible")
            # A sigma of zero is a placeholder, and a correlation of one has no inverse.
            rows[column] = np.where((values == low) | (values == high), np.nan, values)
    for name, column in BIASES.items():
        if name.lower() in fields.columns:
            rows[column] = bias = fields.numbers(name, faults)[0]
            faults.require(~(abs(bias) > 3600), f"{name} is impossible")
    if "rmsdist" in fields.columns:
        _read_polar_uncertainties(fields, rows, faults)
    scales = {
        "precTime": ("time_precision", 1e-6),
        "precRA": ("ra_precision", 15 * np.cos(np.radians(rows["dec"]))),
        "precDec": ("dec_precision", 1.0),
    }
    for name, (column, scale) in scales.items():
        if name.lower() in fields.columns:
            values = fields.numbers(name, faults)[0]
            faults.require(~((values < 0) | (values > 1e6)), f"{name} is impossible")
            rows[column] = values * scale


def _read_transits(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> None:
    ra, dec, correlation, angle, release, photocentre = (
        fields.numbers(name, faults)[0] for name in TRANSIT_FIELDS
    )
    correlation, release = np.nan_to_num(correlation), np.nan_to_num(release)
    is_sound = (np.minimum(ra, dec) >= 0) & (ra + dec < 1e3) & (abs(correlation) <= 1)
    is_sound &= (rows["rms_ra"] * rows["rms_dec"] > 0) & (release >= 0) & (release < 100)
    at = ~np.isnan(ra)
    faults.require(is_sound | ~at, "sharedRA needs possible values of sharedDec, rmsRA and rmsDec")
    # A correlation of ±1 is then no placeholder, but has lost its digits.
    rows["rms_correlation"][at] = np.nan_to_num(fields.numbers("rmsCorr", faults)[0][at])
    values = (ra, dec, correlation, angle, release, photocentre == 1)
    for column, value in zip(TRANSIT_FIELDS.values(), values, strict=True):
        rows[column][at] = value[at]


def _read_polar_uncertainties(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> None:
    """Turn the covariance of an offset's `dist` and `pa` into that of its east and north."""
    distance, angle, along, angle_sigma = (
        fields.numbers(name, faults)[0] for name in ("dist", "pa", "rmsDist", "rmsPA")
    )
    faults.require(~((along < 0) | (angle_sigma < 0)), "rmsDist or rmsPA is impossible")
    across = distance * np.radians(angle_sigma)
    mixed = np.nan_to_num(rows["rms_correlation"]) * along * across
    sin, cos = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    east = np.sqrt((along * sin) ** 2 + (across * cos) ** 2 + 2 * mixed * sin * cos)
    north = np.sqrt((along * cos) ** 2 + (across * sin) ** 2 - 2 * mixed * sin * cos)
    covariance = (along**2 - across**2) * sin * cos + mixed * (cos**2 - sin**2)
    polar = np.isnan(rows["rms_ra"]) & (east * north > 0)
    rows["rms_ra"][polar], rows["rms_dec"][polar] = east[polar], north[polar]
    rows["rms_correlation"][polar] = (covariance / (east * north))[polar]


def _place_observers(fields: Fields, rows: np.ndarray, faults: RecordFaults) -> None:
    system = fields.mapped("sys", str.upper, "U12")
    known = np.isin(system, ["", "ICRF_KM", "ICRF_AU", "WGS84", "ITRF"])
    faults.require(known, lambda row: f"the observer's frame {str(system[row])!r} is not supported")
    centre = fields.numbers("ctr", faults)[0]
    in_space = (system == "ICRF_KM") | (system == "ICRF_AU")
    geocentric = (system == "") | (centre == EARTH) | np.isnan(centre)
    faults.require(
        geocentric | (in_space & np.isin(centre, (SUN, BARYCENTRE))),
        "the observer's position is neither geocentric (ctr 399) nor an ICRF vector from the Sun "
        "(10) or the barycentre (0)",
    )
    position, digits = np.swapaxes([fields.numbers(f"pos{axis}", faults) for axis in "123"], 0, 1)
    faults.require((system != "") | np.isnan(position[0]), "pos1 to pos3 are given without sys")
    at = np.flatnonzero(in_space)
    unit = np.where(system[at] == "ICRF_KM", 1, 2)
    moving_observers.place_in_space(rows, at, unit, position[:, at], digits[:, at])
    for code in (SUN, BARYCENTRE):
        if len(at := np.flatnonzero(in_space & (centre == code))):
            moving_observers.make_geocentric(rows, at, code)
    if len(at := np.flatnonzero(system == "WGS84")):
        moving_observers.place_on_ellipsoid(rows, at, position[:, at], digits[:, at])
    if len(at := np.flatnonzero(system == "ITRF")):
        moving_observers.place_about_axis(rows, at, position[:, at], digits[:, at])


def _read_radar(reading: Reading, fields: Fields, row: int, line: int) -> None:
    def cell(name: str) -> str:
        return fields.cell(name, row)

    def number(name: str) -> str:
        return fields.number(name, row)

    if cell("deprecated").upper() == "X":
        return
    centre_of_mass = decimal(cell("com") or "1", "field com")[0]
    when = echo_time(reading, cell("obstime"))
    echo = Echo(*when, cell("trx"), cell("rcv"), not centre_of_mass, number("frq"))
    names = names_of(cell("permid"), cell("provid"), cell("trksub"))
    if cell("delay"):  # in seconds, but its uncertainty in microseconds
        scales = KM_PER_MICROSECOND * 1e6, KM_PER_MICROSECOND
        add_echo(reading, line, names, echo, False, number("delay"), number("rmsdelay"), scales)
    if cell("doppler"):
        add_echo(reading, line, names, echo, True, number("doppler"), number("rmsdoppler"))
