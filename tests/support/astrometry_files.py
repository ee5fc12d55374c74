"""Made-up observations written in each format, by code that shares nothing with the package."""

import datetime
import json
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st

from yarkocpp.observations.read import parse_observations

MJD_ZERO = datetime.date(1858, 11, 17)
CATALOGUES = {"": "UNK", "c": "USNOA2", "V": "Gaia2", "v": "NOMAD"}


class Record(NamedTuple):
    """In whole units of the 80-column format's last digits, so that every format can hold it."""

    date: datetime.date = datetime.date(2020, 3, 4)
    microdays: int = 250_000
    ra_ms: int = 36_123_456
    dec_cas: int = -123_456
    station: str = "033"
    catalogue: str = "V"
    vector_km: tuple | None = None

    @property
    def mjd(self):
        return (self.date - MJD_ZERO).days


def night(count=4):
    return [Record(microdays=250_000 + 5000 * k, ra_ms=36_123_456 + 811 * k) for k in range(count)]


def mixed():
    """Two stations, and a spacecraft."""
    return [
        *night(),
        Record(datetime.date(2021, 1, 2), 123_456, 1_000, 3_000_001, "G96", "c"),
        Record(datetime.date(2021, 1, 3), 654_321, 2_000, 5, "C51", "", (6685.9939, -99.5, 381.25)),
    ]


record_lists = st.lists(
    st.builds(
        Record,
        st.dates(datetime.date(1550, 1, 1), datetime.date(2649, 12, 31)),
        st.integers(0, 999_999),
        st.integers(0, 86_399_999),
        st.integers(-32_399_999, 32_399_999),
        st.sampled_from(["000", "033", "691", "G96", "E12"]),
        st.sampled_from(sorted(CATALOGUES)),
        st.none() | st.tuples(*[st.integers(-(10**8), 10**8).map(lambda n: n / 1e4)] * 3),
    ),
    min_size=1,
    max_size=6,
    unique_by=lambda record: record.date,
)


def _printed(r):
    dec = abs(r.dec_cas)
    return (
        f"{r.date:%Y %m %d}.{r.microdays:06d}",
        f"{r.ra_ms // 3_600_000:02d} {r.ra_ms // 60_000 % 60:02d} {r.ra_ms % 60_000 / 1e3:06.3f}",
        "+-"[r.dec_cas < 0]
        + f"{dec // 360_000:02d} {dec // 6000 % 60:02d} {dec % 6000 / 100:05.2f}",
    )


def obs80(records, name="     K20E01A"):
    lines = []
    for r in records:
        date, ra, dec = _printed(r)
        note = "S" if r.vector_km else "C"
        lines.append(f"{name}  {note}{date}{ra}{dec}{'':9}19.5 G{r.catalogue:6}{r.station}")
        if r.vector_km:
            vector = " ".join(f"{'+-'[x < 0]}{abs(x):10.4f}" for x in r.vector_km)
            lines.append(f"{name}  s{date}1 {vector}{'':8}{r.station}")
    return "\n".join(lines) + "\n"


def rwo(records, name="2020EA1", width=9):
    lines = ["version =   3", "errmod  = 'vfcc17'", "END_OF_HEADER", "! Design   K T N YYYY MM DD"]
    for r in records:
        date, ra, dec = _printed(r)
        ra_digit = 0.015 * np.cos(np.radians(r.dec_cas / 360_000))
        lines.append(
            f" {name:{width}} {'S S' if r.vector_km else 'O C'}   {date}      1.000E-06 "
            f"{ra} {ra_digit:10.3E}    0.600 F    0.100   -0.147 "
            f"{dec}  1.000E-02    0.700 F   -0.200    0.036 19.5 G  0.70   0.22   "
            f"{r.catalogue:1} {r.station}      0.25 0 1"
        )
        if r.vector_km:
            vector = "".join(f"{x:24.12f}" for x in r.vector_km)
            lines.append(f" {name:{width}} S s   {date[:16]} 1{vector} {r.station}")
    return "\n".join(lines) + "\n"


def ades_rows(records, **more):
    def fields(r):
        time = datetime.datetime.combine(r.date, datetime.time())
        time += datetime.timedelta(microseconds=r.microdays * 86_400)
        place = ["ICRF_KM", "399", *map(str, r.vector_km)] if r.vector_km else [""] * 5
        return {
            "provID": "2020 EA1",
            "mode": "CCD",
            "stn": r.station,
            **dict(zip(["sys", "ctr", "pos1", "pos2", "pos3"], place, strict=True)),
            "obsTime": time.isoformat(timespec="microseconds") + "Z",
            "ra": f"{r.ra_ms / 240_000:.9f}",
            "dec": f"{r.dec_cas / 360_000:.9f}",
            "astCat": CATALOGUES[r.catalogue],
            "mag": "19.5",
            "band": "G",
            **more,
        }

    return [fields(record) for record in records]


def delimited(rows, delimiter="|"):
    return "".join(delimiter.join(cells) + "\n" for cells in [rows[0], *map(dict.values, rows)])


def xml(rows, kind="optical"):
    fields = ("".join(f"<{k}>{v}</{k}>" for k, v in row.items() if v) for row in rows)
    body = "".join(f"<{kind}>{record}</{kind}>\n" for record in fields)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<ades version="2022">\n{body}</ades>\n'


def mpc_json(rows):
    rows = [{name.lower(): cell or None for name, cell in row.items()} for row in rows]
    return json.dumps([{"ADES_DF": rows}, 200], indent=1)


WRITERS = {
    "80-column": obs80,
    "rwo": rwo,
    "wide rwo": lambda records: rwo(records, width=12),
    "psv": lambda records: "# version=2022\n" + delimited(ades_rows(records)),
    "csv": lambda records: delimited(ades_rows(records), ","),
    "xml": lambda records: xml(ades_rows(records)),
    "json": lambda records: mpc_json(ades_rows(records)),
}


def parse(*contents, **options):
    """Read texts or bytes as the files "a", "b" and so on."""
    data = (c.encode() if isinstance(c, str) else c for c in contents)
    return parse_observations(list(zip("abcdefgh", data, strict=False)), **options)


def content(observations):
    """Everything that a fit could depend on, in a form that compares exactly."""
    return observations.name, *(
        {name: repr(rows[name].tolist()) for name in rows.dtype.names[:-2]}
        for rows in (observations.optical, observations.radar)
    )


def assert_holds(observations, records):
    rows, records = observations.optical, sorted(records)
    assert not observations.left_out
    assert rows["mjd"].tolist() == [r.mjd for r in records]
    assert rows["station"].tolist() == [r.station for r in records]
    assert rows["catalogue"].tolist() == [r.catalogue for r in records]
    assert rows["technique"].tolist() == ["S" if r.vector_km else "C" for r in records]
    for name, expected, tolerance in [
        ("seconds", [r.microdays * 0.0864 for r in records], 1e-6),
        ("ra", [r.ra_ms / 240_000 for r in records], 1e-9),
        ("dec", [r.dec_cas / 360_000 for r in records], 1e-9),
        ("site", [r.vector_km or (np.nan,) * 3 for r in records], 1e-9),
        ("magnitude", 19.5, 0),
    ]:
        np.testing.assert_allclose(rows[name], expected, rtol=0, atol=tolerance, err_msg=name)
