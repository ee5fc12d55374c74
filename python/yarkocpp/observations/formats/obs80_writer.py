"""Write observations in the Minor Planet Center's 80-column format."""

import numpy as np

from ...constants import AU_KM
from ...text.names import is_number, is_provisional, pack
from ..rows import FIXED_SITE, SPACE_SITE
from ..table import Observations
from .dates import dates_of, ticks_of
from .echoes import KM_PER_MICROSECOND, NOMINAL_MHZ, km_per_day_per_hz
from .moving_observers import geodetic_place

SIMULATED_HEADER = "COM Simulated by yarkocpp: these are not real observations\n"
_TEMPLATE = "               0000 00 00.00000000 00 00.000+00 00 00.00".ljust(80) + "\n"


def format_obs80(observations: Observations) -> str:
    """All records, to the precision that each was reported with, or else to the format's finest."""
    name = _name_columns(observations.name)
    rows = observations.optical
    text = _first_lines(name, rows)
    if len(moving := np.flatnonzero(rows["site_kind"] != FIXED_SITE)):
        lines = text.splitlines(keepends=True)
        for index in moving.tolist():
            lines[index] += _second_line(lines[index], rows[index])
        text = "".join(lines)
    return SIMULATED_HEADER * observations.simulated + text + _radar(name, observations.radar)


def _name_columns(name: str) -> str:
    if is_number(name):
        return pack(name).ljust(12)
    temporary = "".join(filter(str.isalnum, name.encode("ascii", "ignore").decode()))[:7]
    return " " * 5 + (pack(name) if is_provisional(name) else temporary).ljust(7)


class _Page:
    """Lines of ASCII codes that are filled a column at a time. Columns count from 1."""

    def __init__(self, template: str, count: int) -> None:
        self.codes = np.tile(np.frombuffer(template.encode(), np.uint8), (count, 1))

    def digits(self, first: int, width: int, values: np.ndarray) -> None:
        powers = 10 ** np.arange(width - 1, -1, -1, dtype=np.int32)
        digits = values.astype(np.int32)[:, None] // powers % 10
        self.codes[:, first - 1 : first - 1 + width] = digits + ord("0")

    def text(self, first: int, width: int, texts: np.ndarray) -> None:
        codes = texts.astype(f"U{width}").view(np.uint32).reshape(-1, width)
        self.codes[:, first - 1 : first - 1 + width] = np.where(codes < 127, codes, 0).clip(32)

    def blank_end(self, last: int, counts: np.ndarray) -> None:
        """Blank each line's `counts` columns that end at `last`."""
        for back in range(counts.max(initial=0)):
            self.codes[counts > back, last - 1 - back] = ord(" ")


def _first_lines(name: str, rows: np.ndarray) -> str:
    page = _Page(name + _TEMPLATE[12:], len(rows))
    page.text(14, 1, rows["program"])
    page.text(15, 1, np.where(rows["deleted"], "X", rows["technique"]))
    _put_dates(page, rows)
    ra_unit = rows["ra_precision"] / (15 * np.cos(np.radians(rows["dec"])))
    _put_angle(page, 33, rows["ra"] * 240, ra_unit, 3, wrap=24)
    _put_angle(page, 46, abs(rows["dec"]) * 3600, rows["dec_precision"], 2, wrap=100)
    page.codes[rows["dec"] < 0, 44] = ord("-")
    _put_magnitudes(page, rows)
    page.text(72, 1, rows["catalogue"])
    page.text(78, 3, rows["station"])
    return page.codes.tobytes().decode()


def _unused_digits(unit: np.ndarray, decimals: int) -> np.ndarray:
    """How many of a field's `decimals` lie below the reported `unit`."""
    unused = np.rint(np.log10(np.fmax(unit, 10.0**-decimals))) + decimals
    return np.minimum(unused, decimals).astype(np.int64)


def _put_dates(page: _Page, rows: np.ndarray) -> None:
    mjd, ticks = ticks_of(rows, 1_000_000)
    year, month, day = dates_of(mjd)
    for first, width, values in ((16, 4, year), (21, 2, month), (24, 2, day), (27, 6, ticks)):
        page.digits(first, width, values)
    unused = np.minimum(_unused_digits(rows["time_precision"], 6), 5)
    page.blank_end(32, unused * (ticks % 10**unused == 0))


def _put_angle(
    page: _Page, first: int, seconds: np.ndarray, unit: np.ndarray, decimals: int, wrap: int
) -> None:
    scale, last = 10**decimals, first + 8 + decimals
    unused = _unused_digits(unit, decimals)
    ticks = np.rint(seconds * scale / 10**unused).astype(np.int64) * 10**unused
    minutes, rest = np.divmod(ticks, 60 * scale)
    page.digits(first, 2, minutes // 60 % wrap)
    page.digits(first + 3, 2, minutes % 60)
    page.digits(first + 6, 2, rest // scale)
    page.digits(first + 9, decimals, rest % scale)
    page.blank_end(last, unused + (unused == decimals))
    for index in np.flatnonzero(unit > 0.5).tolist():  # old records may end in decimal minutes
        for places in (0, 1, 2):
            if abs(unit[index] * 10**places / 60 - 1) < 0.05:
                whole, part = divmod(round(seconds[index] / 60, places), 60)
                shown = f"{int(whole) % wrap:02d} {part:0{2 + places + (places > 0)}.{places}f}"
                page.codes[index, first - 1 : last] = list(shown.ljust(9 + decimals).encode())


def _put_magnitudes(page: _Page, rows: np.ndarray) -> None:
    given = rows["magnitude"] > 0
    hundredths = np.rint(np.where(given, rows["magnitude"], 0) * 100)
    page.digits(66, 2, hundredths // 100)
    page.codes[:, 67] = ord(".")
    page.digits(69, 2, hundredths % 100)
    page.codes[hundredths < 1000, 65] = ord(" ")
    page.blank_end(70, np.where(given, hundredths % 10 == 0, 5))
    page.text(71, 1, one_letter_bands(rows["band"]))


def one_letter_bands(bands: np.ndarray) -> np.ndarray:
    """ADES puts a survey's initial before its filter ("Ao", "Pw"), a system after it ("Rc")."""
    letters = np.where(bands == "UNK", "", bands).astype("U2").view("U1").reshape(-1, 2)
    after_survey = np.isin(letters[:, 0], list("APSL")) & (letters[:, 1] != "")
    return np.where(after_survey, letters[:, 1], letters[:, 0])


def _second_line(first: str, row: np.void) -> str:
    if row["site_kind"] == SPACE_SITE:
        in_au = abs(row["site"]).max() >= 1e7
        vector = row["site"] / (AU_KM if in_au else 1)
        place = " ".join(["2" if in_au else "1", *(_coordinate(x, in_au) for x in vector)])
        note = "s"
    else:
        longitude, latitude, height = geodetic_place(row["site"])
        place, note = f"1 {longitude:10.6f} {latitude:+10.6f} {height:5.0f}", "v"
    return f"{first[:14]}{note}{first[15:32]}{place:<45}{first[77:]}"


def _coordinate(value: float, in_au: bool) -> str:
    return "+-"[int(value < 0)] + f"{abs(value):10.{8 if in_au else 4}f}"[:10]


def _radar(name: str, rows: np.ndarray) -> str:
    if not len(rows):
        return ""
    mjd, ticks = ticks_of(rows, 1_000_000)
    dates = zip(*(part.tolist() for part in (*dates_of(mjd), ticks)), strict=True)
    return "".join(
        _radar_pair(name, "{:04d} {:02d} {:02d}.{:06d}".format(*date), row)
        for date, row in zip(dates, rows, strict=True)
    )


def _radar_pair(name: str, date: str, row: np.void) -> str:
    """Numbers have four decimals and no point; the frequency's run on to the second line."""
    megahertz = float(row["frequency_mhz"]) if row["frequency_mhz"] > 0 else NOMINAL_MHZ
    scale = km_per_day_per_hz(megahertz) if row["is_doppler"] else KM_PER_MICROSECOND
    value, sigma = round(row["value"] / scale * 1e4), max(1, round(abs(row["sigma"] / scale) * 1e4))
    if row["is_doppler"]:
        values = f"{'':15}{'+-'[value < 0]}{f'{abs(value):05d}':>14}"
        sigmas = f"{'':14}{f'{sigma:05d}':>15}"
    else:
        values, sigmas = f"{f'{value:05d}':>15}{'':15}", f"{f'{sigma:05d}':>14}{'':15}"
    frequency = f"{round(megahertz * 1e7):12d}"
    stations = f"{row['transmitter']:<9}{row['receiver']:<3}"
    bounce, decimals = "CS"[int(row["surface"])], frequency[6:].rstrip("0")
    return (
        f"{name}  R{date}{values}{frequency[:6]}{stations}\n"
        f"{name}  r{date}{bounce}{sigmas}{decimals:<6}{stations}\n"
    )
