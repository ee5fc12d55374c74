"""Files of many objects, as far as the observations of each."""

import bz2
import contextlib
import csv
import datetime
import gzip
import io
import json
import lzma
import random

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import yarkocpp as yk
from support import astrometry_files as files
from yarkocpp.observations.archive import archive, spool, stream
from yarkocpp.observations.archive.batch import NoAsteroid
from yarkocpp.observations.identities import IdentificationFile, Identities
from yarkocpp.text.names import pack

NAMES = ["2020 EA1", "2020 EB2", "2021 AC"]
RECORDS = {
    name: [record._replace(dec_cas=record.dec_cas + 100_000 * k) for record in files.mixed()]
    for k, name in enumerate(NAMES)
}


@pytest.fixture(autouse=True)
def tiny_blocks(monkeypatch):
    """So that records, line pairs and line ends fall across every kind of boundary."""
    monkeypatch.setattr(stream, "BLOCK_BYTES", 701)
    monkeypatch.setattr(stream, "_PACKED_BYTES", 97)
    monkeypatch.setattr(spool, "PENDING_BYTES", 900)
    monkeypatch.setattr(spool, "BUCKETS", 2)
    monkeypatch.setattr(archive, "LABELS_REMEMBERED", 1)


def shuffled(items):
    return random.Random(1).sample(items, len(items))


def lines80(name, records=None):
    return files.obs80(records or RECORDS[name], pack(name).rjust(12)).splitlines(True)


def many80():
    return "".join(shuffled([line for name in NAMES for line in lines80(name)]))


def rows(**more):
    return shuffled([r for n in NAMES for r in files.ades_rows(RECORDS[n], provID=n, **more)])


def quoted_csv():
    text = io.StringIO()
    table = rows(remarks='seen, "just",\non two lines')
    csv.writer(text).writerows([table[0], *map(dict.values, table)])
    return text.getvalue()


def psv_blocks():
    turned = [dict(reversed(row.items())) for row in rows()[9:]]
    return f"# version=2022\n{files.delimited(rows()[:9])}# observatory\n{files.delimited(turned)}"


def parquet(table, **options):
    """With the types of the MPC's table."""
    columns = {title.lower(): [row[title] or None for row in table] for title in table[0]}
    columns["obstime"] = [datetime.datetime.fromisoformat(it) for it in columns["obstime"]]
    for title in ("ra", "dec", "mag", "pos1", "pos2", "pos3"):
        columns[title] = [it and float(it) for it in columns[title]]
    sink = io.BytesIO()
    pq.write_table(pa.table(columns), sink, row_group_size=5, **options)
    return sink.getvalue()


WRITERS = {
    "80-column": many80,
    "CRLF": lambda: many80().replace("\n", "\r\n"),
    "CR": lambda: many80().replace("\n", "\r"),
    "no last newline": lambda: many80().rstrip(),
    "indented": lambda: "".join("  " + line for line in many80().splitlines(True)),
    "UTF-16": lambda: many80().encode("utf-16"),
    "BOM": lambda: files.delimited(rows(), ",").encode("utf-8-sig"),
    "gzip members": lambda: b"".join(
        gzip.compress(it.encode()) for it in many80().splitlines(True)
    ),
    "bzip2": lambda: bz2.compress(many80().encode()),
    "xz": lambda: lzma.compress(psv_blocks().encode()),
    "psv": psv_blocks,
    "csv": quoted_csv,
    "xml": lambda: files.xml(rows()).replace("<stn>", "\n<stn>"),
    "xml on one line": lambda: files.xml(rows()).replace("\n", "<!-- <optical> -->"),
    "json": lambda: files.mpc_json(rows()),
    "rwo": lambda: "".join(files.rwo(RECORDS[name], name.replace(" ", "")) for name in NAMES),
    "parquet": lambda: parquet(rows()),
    "packed parquet": lambda: gzip.compress(parquet(rows())),
    "parquet, a note first": lambda: parquet([{"notes": "#"} | row for row in rows()]),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="many"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@contextlib.contextmanager
def scanned(path, only=None, identifications=()):
    """The archive, and the principal name of each of its objects."""
    splitter, identities = archive.splitter_of(str(path), path.name), Identities()
    with contextlib.closing(archive.Archive(splitter, path.name)) as opened:
        tables = list(map(IdentificationFile, identifications))
        (held,) = identities.gather([opened.scan], tables, only)
        yield opened, {identities.principal(name): identities.names(name) for name in held}


@pytest.mark.parametrize("form", WRITERS)
def test_each_object_comes_out_whole_from_any_format_and_order(saved, form):
    path = saved(WRITERS[form]())
    for name in NAMES:
        files.assert_holds(yk.read_observations(path, only=name), RECORDS[name])
    with scanned(path) as (opened, objects):
        assert sorted(objects) == NAMES
        assert opened.summary([NAMES[0]])[:2] == (6, "2021-01-03")
        assert (opened.tally.n_records, opened.tally.n_damaged) == (18, 0)


@pytest.mark.parametrize("form", ["80-column", "CRLF", "psv", "csv", "xml"])
def test_an_unusable_record_is_reported_on_its_own_line(saved, form):
    text = WRITERS[form]()
    bad = "+99" if form in ("80-column", "CRLF") else "99"
    good = "+08 20" if bad == "+99" else f"{RECORDS[NAMES[0]][4].dec_cas / 360_000:.9f}"
    assert text.count(good) == 1
    line = text.count("\n", 0, text.index(good)) + 1 - (form == "xml")
    path = saved(text.replace(good, bad + good[3:] if bad == "+99" else bad))
    observations = yk.read_observations(path, only=NAMES[0])
    assert [(it.source, it.line) for it in observations.left_out] == [(str(path), line)]
    with pytest.raises(yk.InputError, match=f"many, line {line}: "):
        yk.read_observations(path, only=NAMES[0], strict=True)


def test_parquet_of_one_object_is_read_as_it_is_and_says_what_it_lacks(saved):
    table = files.ades_rows(files.mixed())
    observations = yk.read_observations(saved(parquet(table)))
    files.assert_holds(observations, files.mixed())
    assert observations.optical["line"].tolist() == [1, 2, 3, 4, 5, 6]
    assert "no column deprecated" in observations.notes[0]
    deleted = yk.read_observations(saved(parquet([row | {"deprecated": "X"} for row in table])))
    assert deleted.optical["deleted"].all()
    assert not deleted.notes
    files.assert_holds(yk.read_observations(saved(gzip.compress(parquet(table)))), files.mixed())


def flipped(data):
    return data[: len(data) // 2] + bytes([data[len(data) // 2] ^ 4]) + data[len(data) // 2 + 1 :]


@pytest.mark.parametrize(
    "content",
    [
        *(
            damage(pack(many80().encode()))
            for pack in (gzip.compress, bz2.compress, lzma.compress)
            for damage in (lambda it: it[:-3], flipped, lambda it: it + flipped(it[:2]) + it[2:])
        ),
        many80()[:-30],
        psv_blocks()[:-30],
        files.xml(rows())[:-8],
        parquet(rows())[:-100],
        gzip.compress(parquet(rows()))[:-3],
    ],
    ids=range(14),
)
def test_a_file_that_is_cut_or_corrupt_is_refused(saved, content):
    with pytest.raises(yk.InputError, match=r"many.*(cut short|no file of observations)"):
        yk.read_observations(saved(content), only=NAMES[0])


def test_what_is_no_asteroid_is_counted(saved):
    record = lines80(NAMES[0])[0]
    others = [name + record[12:] for name in ("0001P       ", "    CK12L26P", "     P10vBqV")]
    damaged = [record[:20] + "\n", "12345 is not a record\n", "\0\xff\x01\n"]
    path = saved("".join(["COD 033\n", record, *others, *damaged, many80()]).encode("latin-1"))
    for only in (None, NAMES):
        with scanned(path, only) as (opened, objects):
            assert sorted(objects) == NAMES
            assert +opened.tally.passed_over == {NoAsteroid.COMET: 2, NoAsteroid.TEMPORARY: 1}
            assert (opened.tally.n_damaged, opened.tally.first_damaged) == (3, [6, 7, 8])
    assert [it.line for it in yk.read_observations(path, only=NAMES[0]).left_out] == [6]


@pytest.mark.parametrize("write", [parquet, files.delimited, files.mpc_json])
def test_isolated_tracklets_are_not_fitted(saved, write, caplog):
    table = files.ades_rows(RECORDS[NAMES[0]], provID=NAMES[0])
    path = saved(write([row | {"status": it} for row, it in zip(table, "PpIIPP", strict=True)]))
    kept = RECORDS[NAMES[0]][:2] + RECORDS[NAMES[0]][4:]
    files.assert_holds(yk.read_observations(path, only=NAMES[0]), kept)
    assert "their status is I: 2" in caplog.text
    alone = yk.read_observations(path)
    assert (len(alone), len(alone.left_out)) == (4, 2)


def test_an_active_asteroid_is_no_comet_and_a_moon_is_not_its_primary(saved):
    names = [
        ("300163", "P/2006 VW139"),
        ("(45) 1", ""),
        ("", "S/2003 (65803) 1"),
        ("", "P/2010 A2"),
    ]
    table = [files.ades_rows(files.night(), permID=one, provID=other)[0] for one, other in names]
    with scanned(saved(files.delimited(table))) as (opened, objects):
        assert (list(objects), opened.tally.passed_over[NoAsteroid.COMET]) == (["300163"], 3)


def test_json_replies_of_two_kinds_are_refused_rather_than_half_read(saved):
    replies = [{"ADES_DF": rows()}, {"OBS80": files.obs80(files.night(), "54321       ")}]
    with pytest.raises(yk.InputError, match="entry 2 has only 80-column records"):
        yk.read_observations(saved(json.dumps(replies)), only=NAMES[0])


def test_a_link_that_comes_late_brings_in_the_earlier_records(saved, monkeypatch):
    records = files.night(6)
    labels = ["     K20E01A", "54321       ", "54321K20E01A"]
    path = saved("".join(files.obs80(records[2 * k :][:2], it) for k, it in enumerate(labels)))
    for name in ("54321", "2020 EA1"):
        observations = yk.read_observations(path, only=name)
        files.assert_holds(observations, records)
        assert (observations.name, observations.n_duplicates) == ("54321", 0)

    path, passes, read = (
        saved(files.obs80(records, labels[2]) + lines80(NAMES[1])[0]),
        [],
        archive.Archive._read,
    )
    monkeypatch.setattr(archive.Archive, "_read", lambda *given: passes.append(1) or read(*given))
    yk.read_observations(path, only=54321)
    assert len(passes) == 1


def test_one_mistyped_record_does_not_join_two_numbers(saved, caplog):
    labels = ["54321K20E01A", "54322K20E02B", "54322K20E01A"]
    with scanned(saved("".join(files.obs80(files.night(), it) for it in labels))) as (_, objects):
        assert sorted(objects) == ["54321", "54322"]
    assert "kept apart" in caplog.text


def test_one_mistyped_record_does_not_void_a_line_of_identifications(saved):
    labels = ["54321K20E01A", "54322       ", "     K21A00C"]
    path = saved("".join(files.obs80(files.night(), it) for it in labels))
    with scanned(path, None, [saved("54322 K20E01AK21A00C\n", "numids")]) as (_, objects):
        assert objects == {"54321": ("54321", "2020 EA1"), "54322": ("54322", "2021 AC")}


@pytest.mark.parametrize("only", [None, ["2021 AC"]])
@pytest.mark.parametrize(
    ("texts", "principal"),
    [
        (["K20E02BK21A00C\nK19A00AK19B00B\n"], "2020 EB2"),
        (["K20E02BK21A00C\n", "A0001 J99A00AK20E02B\n00002\n"], "100001"),
        (["# mine\n2020 EB2, 2021AC\n"], "2020 EB2"),
        ([json.dumps([{"Principal_desig": "2021 AC", "Other_desigs": ["2020 EB2"]}])], "2021 AC"),
    ],
)
def test_identification_files_join_designations(saved, texts, principal, only):
    tables = [saved(text, f"ids{index}") for index, text in enumerate(texts)]
    with scanned(saved(many80()), only, tables) as (opened, objects):
        assert set(objects) == ({principal} if only else {principal, NAMES[0]})
        assert opened.summary(objects[principal])[0] == 12


@pytest.mark.parametrize("text", ["", many80(), "[1]", "433\nfoo\nbar\n"], ids=range(4))
def test_another_file_is_not_taken_for_identifications(saved, text):
    with pytest.raises(yk.InputError, match="ids"):
        IdentificationFile(saved(text, "ids"))


def test_the_digest_follows_the_records_and_not_their_order(saved):
    def digest(text):
        with scanned(saved(text)) as (opened, _):
            return opened.summary([NAMES[0]])[2]

    own = lines80(NAMES[0])
    assert digest(many80()) == digest("".join(own)) != digest("".join(own[1:]))

    def withdrawn(index):
        table = files.ades_rows(RECORDS[NAMES[0]], provID=NAMES[0])
        table[index]["deprecated"] = "X"
        return files.xml(table).replace("><", ">\n<")

    assert digest(withdrawn(0)) != digest(withdrawn(1))


def test_detect_says_what_a_file_holds_and_picks_from_it(saved, cli):
    path = saved(
        many80().replace("     K21A00C", "00433       ").replace("     K20E02B", "00719       ")
    )
    status, _, errors = cli("detect", path, "--offline")
    assert status == 2
    assert "holds 3 asteroids (433, 719, 2020 EA1)" in errors
    assert "--only 433" in errors
    assert "no record is of 434" in cli("detect", path, "--only", 434)[2]
    assert "number or designation" in cli("detect", path, "--only", "Eros")[2]
    assert json.loads(cli("detect", path, "--only", 719, "--json")[1])["name"] == "719"


def test_real_files_give_through_an_archive_what_they_give_alone(shared, monkeypatch):
    monkeypatch.setattr(stream, "BLOCK_BYTES", 50_000)
    monkeypatch.setattr(spool, "PENDING_BYTES", 200_000)
    paths = [path for path in (shared / "data/objects").iterdir() if path.name != "SOURCES.tsv"]
    for path in paths:
        whole = yk.read_observations(path)
        picked = yk.read_observations(path, only="=".join(whole.designations))
        assert picked.optical.tobytes() == whole.optical.tobytes(), path
        assert picked.radar.tobytes() == whole.radar.tobytes(), path
    assert len(paths) >= 12


def test_mpcq_rows_are_those_that_pyarrow_reads(shared):
    path = shared / "data/many/mpcq_8_objects.parquet"
    table = [row for row in pq.read_table(path).to_pylist() if row["provid"] == "2009 JY22"]
    table.sort(key=lambda row: tuple(row["obstime"].values()))
    optical = yk.read_observations(path, only="2009 JY22").optical
    assert optical["ra"].tolist() == pytest.approx([row["ra"] for row in table], abs=1e-12)
    assert optical["mjd"].tolist() == [row["obstime"]["days"] for row in table]
    seconds = [row["obstime"]["nanos"] / 1e9 for row in table]
    assert optical["seconds"].tolist() == pytest.approx(seconds, abs=1e-6)
