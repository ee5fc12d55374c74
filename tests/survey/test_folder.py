import json
import os
import shutil

import pytest

import yarkocpp as yk
from support.survey_runs import COUNT, catalogue
from yarkocpp.physical.table import read_physical_table
from yarkocpp.survey.columns import with_flag
from yarkocpp.survey.store import Store
from yarkocpp.text.names import pack


def test_real_objects_come_out_as_detect_gives_them(shared, tmp_path):
    objects, table = shared / "data/objects", shared / "data/expected.csv"
    summary = yk.run_survey(objects, tmp_path, physical=table, until="2023-08-07")
    assert (summary.n_objects, summary.n_failed, summary.skipped) == (12, 0, ["SOURCES.tsv"])
    bodies = read_physical_table(table)
    with Store.open(tmp_path) as store:
        for record in store.records():
            files = sorted(objects.glob(record["name"].replace(" ", "") + ".*"))
            observations = yk.read_observations(*files, until="2023-08-07")
            detection = yk.detect(observations, bodies[record["name"]])
            assert record == json.loads(json.dumps(detection.to_dict()))
            significant = (record["snr"] or 0) >= 3
            assert store.evidence(record["name"]) == (detection.evidence() if significant else None)


def test_files_are_grouped_by_any_spelling_of_the_name(rerun):
    first = rerun.catalogue()[0]
    lines = rerun.file_of(first).read_text().splitlines(keepends=True)
    rerun.file_of(first).write_text("".join(lines[:-2]))
    (rerun.observations / f"{pack(first['name'])}.late.txt").write_text("".join(lines[-2:]))
    assert rerun.survey().n_objects == COUNT
    merged = rerun.catalogue()[0]
    assert len(merged["provenance"]["inputs"]) == 2
    assert (merged["n_optical"], merged["sigma_a"]) == (first["n_optical"], first["sigma_a"])


def test_files_without_observations_are_skipped_and_damaged_ones_fail(rerun, cli):
    first = rerun.catalogue()[0]
    notes = rerun.file_of(first).with_suffix(".notes").name
    others = {"README.md": b"# Notes\n", ".DS_Store": b"\0", "99.obs": b"", notes: b"Observe it!"}
    for name, content in others.items():
        (rerun.observations / name).write_bytes(content)
    (rerun.observations / "old").mkdir()
    (rerun.observations / "433.rwo").write_text("<html>Down for maintenance</html>")
    (rerun.observations / "434.obs").symlink_to("nowhere")
    (rerun.observations / os.fsdecode(b"caf\xe9.obs")).write_bytes(bytes(range(256)))

    status, output, _ = cli(*rerun.arguments("--json", "--workers", 1))
    summary = json.loads(output)
    assert (status, summary["n_objects"], summary["n_failed"]) == (0, COUNT + 3, 3)
    assert summary["skipped"] == sorted([*others, "old/"])
    reasons = {failure["name"]: failure["reason"] for failure in summary["failures"]}
    assert "433.rwo: holds no observations" in reasons["433"]
    assert "434.obs: No such file" in reasons["434"]
    assert "caf\\xe9" in reasons

    text = cli(*rerun.arguments("--workers", 1))[1]
    assert all(word in text for word in ("README.md", "433.rwo", "3 failed", "SIMULATED"))


def test_two_files_of_one_asteroid_keep_distinct_names(rerun, caplog):
    first = rerun.catalogue()[0]
    shutil.copy(rerun.file_of(first), rerun.observations / "copy.obs")
    assert [new["name"] for new in rerun.survey().changes["new"]] == ["copy"]
    assert with_flag(first) in rerun.catalogue()
    assert "more than once" in caplog.text


def test_tables_match_a_designation_that_only_the_observations_give(surveyed, tmp_path):
    first = surveyed.catalogue()[0]
    (tmp_path / "in").mkdir()
    shutil.copy(surveyed.file_of(first), tmp_path / "in/my favourite.obs")
    (tmp_path / "bodies.csv").write_text(f"name,period_h\n{pack(first['name'])},7.5\n")
    options = {"physical": tmp_path / "bodies.csv", "orbits": surveyed.orbits}
    yk.run_survey(tmp_path / "in", tmp_path / "run", **options)
    (record,) = catalogue(tmp_path / "run")
    assert (record["name"], record["period"]) == (first["name"], 7.5)
    assert record["sigma_a"] == first["sigma_a"]  # to the last bit: the start was the same
    assert yk.run_survey(tmp_path / "in", tmp_path / "run", **options).n_fitted == 0


def test_strict_fails_an_object_with_an_unusable_record(rerun):
    path = rerun.file_of(rerun.catalogue()[0])
    lines = path.read_text().splitlines()
    path.write_text("\n".join([*lines, lines[-1][:77] + "?!?", ""]))
    summary = rerun.survey()
    assert (summary.n_failed, summary.n_left_out) == (0, 1)
    assert rerun.catalogue()[0]["n_left_out"] == 1
    (failure,) = rerun.survey(strict=True).failures
    assert f"line {len(lines) + 1}" in failure["reason"]


def test_a_folder_needs_no_network_unless_asked(fresh, services):
    fresh.survey()
    assert not services.requests
    fresh.survey(ssodnet=True)
    assert services.asked("card")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--until", "soon"], "until must be a date"),
        (["--timeout", "0"], "timeout must be"),
        (["--workers", "0"], "--workers"),
        (["--physical", "absent.csv"], "absent.csv"),
        (["--orbits", "prose.txt"], "prose.txt"),
        (["--ephemeris", "absent.bsp"], "absent.bsp"),
        (["--ephemeris", "prose.txt"], "prose.txt"),
        (["--stations", "prose.txt"], "prose.txt"),
        (["--all-neas", "--only", "433"], "not both"),
    ],
)
def test_bad_options_stop_the_survey_instead_of_failing_each_object(
    rerun, cli, tmp_path, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "prose.txt").write_text("This is no table of any kind.\n")
    before = rerun.catalogue()
    status, output, errors = cli(*rerun.arguments("--workers", 1, *arguments))
    assert (status, output) == (2, "")
    assert message in errors
    assert rerun.catalogue() == before


def test_a_wrong_source_is_bad_input(surveyed, cli, tmp_path):
    (prose := tmp_path.with_suffix(".txt")).write_text("1 + 1 = 2!\n")
    for source, message in [
        (tmp_path / "absent", "absent"),
        (tmp_path, "holds no file of observations"),
        (prose, "takes a list of names or a folder"),
        (surveyed.observations.parent, "did you mean its folder observations/"),
    ]:
        status, _, errors = cli("survey", source, "--out", tmp_path / "run", "--workers", 1)
        assert status == 2
        assert message in errors


def test_a_bad_row_of_the_orbit_catalogue_costs_only_that_start(surveyed, fresh, caplog):
    name = surveyed.catalogue()[0]["name"]
    header = "designation,epoch_jd_tt,a_au,e,i_deg,node_deg,peri_deg,M_deg"
    fresh.orbits.write_text(f"{header}\n{name},2461000.5,0,0.1,5,0,0,0\n")
    assert fresh.survey().n_objects == COUNT
    assert "line 2" in caplog.text
    assert f"{name} goes without a starting orbit" in caplog.text
