import contextlib
import json
import sqlite3
import subprocess
import sys

import yarkocpp as yk
from support.survey_runs import COUNT
from yarkocpp.survey import recorder


def test_an_unchanged_rerun_fits_and_copies_nothing(surveyed, rerun):
    for path in rerun.observations.iterdir():
        path.touch()
    summary = rerun.survey()
    assert (summary.run, summary.n_fitted, summary.n_reused) == (2, 0, COUNT)
    assert not any(summary.changes[kind] for kind in ("new", "lost", "changed", "moved"))
    assert rerun.catalogue() == surveyed.catalogue()
    with contextlib.closing(sqlite3.connect(rerun.run / recorder.STORE_NAME)) as database:
        assert database.execute("SELECT count(*) FROM results").fetchone() == (COUNT,)


def test_an_unchanged_rerun_loads_no_numerical_library(rerun):
    program = (
        "import sys; from yarkocpp.cli.main import run; status = run(sys.argv[1:]); "
        "assert status == 0 and not {'numpy', 'rich'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program, *rerun.arguments()], check=True)


def test_a_monthly_update_refits_what_changed_and_keeps_last_month(surveyed, rerun, cli):
    before = rerun.catalogue()
    cut = max(before, key=lambda record: record["arc_years"])
    gone = next(record for record in before if record is not cut)
    rerun.file_of(gone).unlink()
    rerun.file_of(cut).write_text("".join(rerun.file_of(cut).read_text().splitlines(True)[:4]))

    summary = rerun.survey()
    assert (summary.n_fitted, summary.n_reused) == (1, COUNT - 2)
    assert [one["name"] for one in summary.changes["lost"]] == [gone["name"]]
    assert [one["name"] for one in summary.changes["changed"]] == [cut["name"]]
    assert json.loads(cli("diff", rerun.run, "--json")[1]) == summary.changes
    assert json.loads(yk.export_survey(rerun.run, "json", run=1)) == before


def test_a_changed_row_of_physical_data_refits_that_object(rerun, tmp_path):
    name, table = rerun.catalogue()[0]["name"], tmp_path / "bodies.csv"
    for rows, n_fitted in [(f"{name},300", 1), (f"{name},300\n1,9e5", 0), (f"{name},301", 1)]:
        table.write_text(f"name,diameter_m\n{rows}\n")
        assert rerun.survey(physical=table).n_fitted == n_fitted


def test_other_settings_refit_everything_once(rerun, cli):
    summary = json.loads(cli(*rerun.arguments("--max-sigma-a", 0, "--workers", 1, "--json"))[1])
    assert summary["n_fitted"] == summary["verdicts"]["orbit_too_uncertain"] == COUNT
    assert rerun.catalogue()[0]["settings"]["max_sigma_a"] == 0
    assert rerun.survey().n_fitted == 0


def test_results_of_another_version_are_not_reused(rerun):
    with contextlib.closing(sqlite3.connect(rerun.run / recorder.STORE_NAME)) as database, database:
        database.execute("UPDATE contexts SET json = json_set(json, '$.version', '0.0')")
    assert rerun.survey().n_fitted == COUNT
    assert (
        json.loads(yk.export_survey(rerun.run, "json", run=1))[0]["provenance"]["version"] == "0.0"
    )


def test_new_starting_orbits_refit_only_the_objects_without_an_orbit(rerun):
    first = rerun.catalogue()[0]
    rerun.file_of(first).write_text(rerun.file_of(first).read_text().splitlines(True)[-1])
    rerun.survey()
    without_orbit = sum(record["orbit"] is None for record in rerun.catalogue())
    rerun.orbits.write_text(rerun.orbits.read_text() + "\n")
    assert 0 < rerun.survey().n_fitted == without_orbit < COUNT
