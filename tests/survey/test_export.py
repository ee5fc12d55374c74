import csv
import io
import json
import os

import astropy.units as u
import pytest
from astropy.table import Table
from hypothesis import given
from hypothesis import strategies as st

import yarkocpp as yk
from support.survey_stores import record, store_run
from yarkocpp.detection.record import completed
from yarkocpp.survey import FORMATS, exported_tables
from yarkocpp.survey.columns import COLUMNS, guarded, unguarded
from yarkocpp.survey.export import write_table
from yarkocpp.survey.exported_tables import NotAnExportError, read_exported

FIGURES = {
    column.name: column.kind(index + 1.25)
    for index, column in enumerate(COLUMNS)
    if column.kind is not str and column.name != "accepted"
} | {"a2": -4.52555e-14}
HOSTILE = ["=1+1", "+1", "-2+3", "@SUM(A1)", '"=1"', "#comment", "'quoted", 'a,"b";c']
DIAGNOSIS = {
    "explanation": "yarkovsky",
    "false_alarm_probability": 0.001,
    "most_influential": {"label": "568 in 2011", "kind": "tracklet", "snr": 4.5},
    "spin": "retrograde",
    "reason": "No subset removes it.",
}
# Table B1 of Fenucci et al. (2024), by our names.
TABLE_B1 = (
    "name H rms_7d rms_6d a2 a2_sigma dadt dadt_sigma y_max snr accepted n_optical "
    "n_optical_rejected n_optical_rejected_6d n_radar n_radar_rejected n_radar_rejected_6d "
    "n_optical_old diameter_p15 diameter_p50 diameter_p85 diameter_modelled period taxonomy "
    "arc_years"
)


def scalars(one):
    return {column.name: one[column.name] for column in COLUMNS if column.name != "accepted"}


@pytest.fixture
def run(tmp_path):
    records = [record("101955", **FIGURES, taxonomy="B"), record("2009 BD", "failed", reason="σ")]
    return store_run(tmp_path / "run", records)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("names", [[], ["433"], HOSTILE])
def test_every_format_reads_back(tmp_path, format, names):
    records = [record(name, **FIGURES, reason=name) for name in names]
    write_table(records, format, tmp_path / "table")
    assert [scalars(one) for one in read_exported(tmp_path / "table")] == list(
        map(scalars, records)
    )


@pytest.mark.parametrize("format", FORMATS)
def test_a_diagnosis_gets_columns_only_when_there_is_one(tmp_path, format):
    path = tmp_path / "table"
    write_table([record("1", diagnosis=DIAGNOSIS), record("2", diagnosis=None)], format, path)
    assert [one["diagnosis"] for one in read_exported(path)] == [DIAGNOSIS, None]
    write_table([record("1")], format, path)
    assert "diagnosis" not in read_exported(path)[0]


def test_csv_holds_table_b1_with_negative_numbers_as_numbers(run, cli):
    first, second = csv.DictReader(io.StringIO(cli("export", run, "--format", "csv")[1]))
    assert all(first[name] for name in TABLE_B1.split())
    assert (float(first["a2"]), first["accepted"]) == (-4.52555e-14, "1")
    assert (second["a2"], second["accepted"], second["reason"]) == ("", "0", "σ")


@pytest.mark.parametrize("format", ["csv", "ecsv"])
def test_no_cell_can_run_as_a_formula(tmp_path, format):
    texts = [*HOSTILE, "\t=1", "\r=1", " =1", "x\n=1"]
    write_table([record(text, reason=text) for text in texts], format, tmp_path / "table")
    lines = [line for line in (tmp_path / "table").read_text().splitlines() if line[:2] != "# "]
    rows = list(csv.reader(lines))
    assert len(rows) == len(texts) + 1
    assert not [cell for row in rows for cell in row if cell.lstrip()[:1] in tuple("=+-@")]


@given(st.text("=+-@#' \"a1"))
def test_guarding_a_cell_is_reversible(text):
    assert unguarded(guarded(text)) == text


@pytest.mark.parametrize("name", ["table.ecsv", "table.dat", "printed"])
def test_astropy_reads_ecsv_and_cds_with_units(run, cli, tmp_path, name):
    path = tmp_path / name
    if name == "printed":
        path.write_text(cli("export", run, "--format", "cds")[1])
        table = Table.read(path, format="ascii.cds")
        assert len(read_exported(path)) == 2
    else:
        assert cli("export", run, "--out", path) == (0, "", "")
        cds = {"format": "ascii.cds", "readme": str(tmp_path / "ReadMe")}
        table = Table.read(path, **cds if name == "table.dat" else {})
    assert list(table["name"]) == ["101955", "2009 BD"]
    assert (table["a2"][0], table["a2"].unit) == (-4.52555e-14, u.au / u.d**2)
    assert table["dadt"].unit == u.au / u.Myr
    assert list(table["a2"].mask) == list(table["diameter_modelled"].mask) == [False, True]


def test_a_readme_describes_all_our_tables_and_never_replaces_the_users(run, tmp_path):
    yk.export_survey(run, "cds", tmp_path / "a.dat")
    write_table([record("a much longer name")], "cds", tmp_path / "b.dat")
    assert read_exported(tmp_path / "a.dat")[0]["a2"] == -4.52555e-14
    assert "SIMULATED" in (tmp_path / "ReadMe").read_text()
    (tmp_path / "ReadMe").write_text("my notes")
    with pytest.raises(yk.InputError, match="not ours"):
        yk.export_survey(run, "cds", tmp_path / "a.dat")
    assert (tmp_path / "ReadMe").read_text() == "my notes"


def test_json_holds_whole_records(run):
    rows = json.loads(yk.export_survey(run, "json"))
    assert rows[0] == completed(record("101955", **FIGURES, taxonomy="B", accepted=1))


def test_a_record_that_lacks_later_fields_is_exported_and_reported_with_blanks(tmp_path):
    old = record("433", diagnosis={"explanation": "yarkovsky", "reason": "It suits."})
    del old["y_max"], old["warnings"]
    run = store_run(tmp_path / "run", [old])
    (whole,) = json.loads(yk.export_survey(run, "json"))
    assert (whole["y_max"], whole["warnings"], whole["diagnosis"]["influence"]) == (None, [], [])
    assert next(csv.DictReader(io.StringIO(yk.export_survey(run))))["y_max"] == ""
    assert yk.build_report(run, tmp_path / "site")["n_accepted"] == 1


@pytest.mark.parametrize("name", ["cat.xlsx", "cat.FITS", "cat.csv.gz", "cat.tsv"])
def test_an_ending_that_is_not_written_is_refused(run, cli, tmp_path, name):
    status, _, errors = cli("export", run, "--out", tmp_path / name)
    assert status == 2
    assert f"{name}: yarkocpp does not write" in errors
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize("arguments", [["cat.CSV"], ["cat"], ["cat.txt", "--format", "csv"]])
def test_csv_is_written_when_it_is_meant(run, cli, tmp_path, arguments):
    assert cli("export", run, "--out", tmp_path / arguments[0], *arguments[1:])[0] == 0
    assert (tmp_path / arguments[0]).read_text().startswith("name,verdict,")


def test_a_failed_export_leaves_the_earlier_file(run, tmp_path, monkeypatch):
    def no_space(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out.csv").write_text("last month")
    monkeypatch.setattr(os, "replace", no_space)
    with pytest.raises(yk.InputError, match="No space"):
        yk.export_survey(run, "csv", tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text() == "last month"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "run"]


def test_an_export_cannot_overwrite_the_store(run, cli):
    assert cli("export", run, "--out", run / "survey.sqlite")[0] == 2
    assert cli("export", run)[0] == 0


def test_a_table_saved_again_by_a_spreadsheet_reads_the_same(tmp_path):
    text = "My results\r\nname;verdict;a2;simulated\r\n\r\n433;Accepted;-1,5E-15;FALSE\r\n;;;\r\n"
    (tmp_path / "t.csv").write_bytes(text.encode("utf-16"))
    (read,) = read_exported(tmp_path / "t.csv")
    assert (read["name"], read["a2"], read["simulated"]) == ("433", -1.5e-15, False)
    assert read["verdict"] == "accepted"


@pytest.mark.parametrize(
    ("cell", "name"),
    [('"101,955"', "101955"), ("433.0", "433"), ("00433", "00433"), ("433 copy", "433 copy")],
)
def test_only_a_spreadsheets_formatting_of_a_name_is_undone(tmp_path, cell, name):
    (tmp_path / "t.csv").write_text(f"name,verdict\n{cell},accepted\n")
    assert read_exported(tmp_path / "t.csv")[0]["name"] == name


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("433,accepted,much", "line 2: a2 is 'much'"),
        ("433,fine,1", "line 2: verdict cannot be 'fine': it is one of failed, "),
        ("433,,1", "line 2: the verdict is missing"),
        ("433,accepted,1,2", "line 2: 4 cells"),
    ],
)
def test_a_spoilt_row_is_named(tmp_path, row, message):
    (tmp_path / "t.csv").write_text(f"name,verdict,a2\n{row}\n")
    with pytest.raises(yk.InputError, match=message):
        read_exported(tmp_path / "t.csv")


def test_another_table_is_told_from_an_export(tmp_path):
    (tmp_path / "t.csv").write_text("name,A2_au_d2\n433,1e-15\n")
    with pytest.raises(NotAnExportError):
        read_exported(tmp_path / "t.csv")


@pytest.mark.parametrize("format", FORMATS)
def test_a_large_export_is_read_in_pieces_as_a_small_one_is_whole(tmp_path, monkeypatch, format):
    path = tmp_path / "table"
    write_table([record(str(n), reason=f"σ, {n}") for n in range(1, 2501)], format, path)
    whole = read_exported(path)
    monkeypatch.setattr(exported_tables, "PIECE_BYTES", path.stat().st_size // 5)
    monkeypatch.setattr(exported_tables, "read_text", lambda it: it.with_name("ReadMe").read_text())
    assert read_exported(path) == whole

    lines = path.read_text().split("\n")
    lines[2300] = lines[2300].replace(whole[0]["verdict"], whole[0]["verdict"][::-1], 1)
    path.write_text("\n".join(lines))
    with pytest.raises(yk.InputError, match="line 2301: verdict cannot be"):
        read_exported(path)
