"""Surveys of files of many objects."""

import contextlib
import gzip
import json
import random
import subprocess

import pytest

import yarkocpp as yk
from support.mock_asteroids import Asteroid, ades_rows, mpc_reply
from support.survey_runs import COUNT, YARKOCPP, catalogue, wait_for
from yarkocpp.text.names import pack


def verdicts(records):
    """All but where the observations came from."""
    return [{**record, "provenance": None} for record in records]


def lines_of(simulated):
    paths = sorted(simulated.observations.iterdir())
    lines = [line for path in paths for line in path.read_text().splitlines(True)]
    return random.Random(2).sample(lines, len(lines))


@pytest.fixture
def survey(surveyed, tmp_path):
    """Surveys one archive for each list of lines."""

    def run(*archives, **options):
        paths = [tmp_path / f"part{index}.gz" for index in range(len(archives))]
        for path, lines in zip(paths, archives, strict=True):
            path.write_bytes(gzip.compress("".join(["COM Simulated\n", *lines]).encode(), 1))
        return yk.run_survey(paths, tmp_path / "run", orbits=surveyed.orbits, workers=1, **options)

    return run


def test_overlapping_archives_give_the_catalogue_of_the_folder(surveyed, survey, tmp_path):
    lines = lines_of(surveyed)
    names = sorted({line[:12] for line in lines if not line.startswith("COM")})
    first, second = ([it for it in lines if it[:12] in part] for part in (names[:8], names[5:]))
    summary = survey(first, second)
    assert (summary.n_objects, summary.n_simulated) == (COUNT, COUNT)
    found, expected = (verdicts(it) for it in (catalogue(tmp_path / "run"), surveyed.catalogue()))
    assert sum(record.pop("n_duplicates") > 0 for record in found) == 3
    assert found == [{k: v for k, v in it.items() if k != "n_duplicates"} for it in expected]


def test_a_rerun_refits_what_changed_and_what_cites_a_line_that_moved(surveyed, survey, tmp_path):
    lines = [line for line in lines_of(surveyed) if line[14] == "C"]
    lines[0] = lines[0][:32] + "99" + lines[0][34:]
    assert survey(lines).n_left_out == 1
    assert survey(lines).n_fitted == 0
    other = next(line for line in lines if line[:12] != lines[0][:12])
    assert survey([line for line in reversed(lines) if line != other]).n_fitted == 2
    (left_out,) = (it for record in catalogue(tmp_path / "run") for it in record["left_out"])
    assert (left_out["source"], left_out["line"]) == ("part0.gz", len(lines))


def test_a_rerun_drops_a_deleted_object_and_counts_new_copies(surveyed, survey, tmp_path):
    lines = [line for line in lines_of(surveyed) if line[14] == "C"]
    survey(lines)
    rest = [line for line in lines if line[:12] != lines[0][:12]]
    assert (survey(rest).n_fitted, len(yk.diff_survey(tmp_path / "run")["lost"])) == (0, 1)
    copied = [line for line in rest if line[:12] == rest[0][:12]]
    assert survey(rest, copied).n_fitted == 1
    assert sum(it["n_duplicates"] for it in catalogue(tmp_path / "run")) == len(copied)


def test_designations_that_nothing_can_join_are_warned_of(shared, tmp_path, caplog):
    path = shared / "data/objects/2011CL50.psv"  # also observed as 2020 YN4
    assert yk.run_survey(path, tmp_path / "run", workers=1).n_objects == 2
    assert "no identifications are given" in caplog.text
    caplog.clear()
    (ids := tmp_path / "ids.txt").write_text("K11C50LK20Y04N\n")
    assert yk.run_survey(path, tmp_path / "run", workers=1, identifications=ids).n_objects == 1
    assert "no identifications are given" not in caplog.text


def test_identified_designations_are_one_object_under_its_number(surveyed, survey, tmp_path):
    record = max(surveyed.catalogue(), key=lambda one: one["arc_years"] or 0)
    lines, packed = surveyed.file_of(record).read_text().splitlines(True), pack(record["name"])
    early = [line.replace(packed, "J99A99Z") for line in lines[:4]]
    (tmp_path / "numids.txt").write_text(f"z0001 {packed}J99A99Z\n")
    options = {"identifications": tmp_path / "numids.txt", "only": ["1999 AZ99", 433]}
    others = [line for line in lines_of(surveyed) if packed not in line]
    summary = survey(early + others, lines[4:], **options)
    (joined,) = catalogue(tmp_path / "run")
    assert (joined["name"], summary.not_found) == ("610001", ["433"])
    assert (joined["orbit"]["elements"], joined["warnings"]) == (record["orbit"]["elements"], [])
    with pytest.raises(yk.InputError, match="no source has 1 of the objects to pick: 433"):
        survey(others, only=433)


def test_one_bad_record_in_a_second_source_fails_nobody(surveyed, survey):
    lines = lines_of(surveyed)
    record = next(line for line in lines if line[14] == "C")
    sound = next(line for line in lines if line[14] == "C" and line[:12] != record[:12])
    summary = survey(lines, [sound, record[:32] + "?" * 24 + record[56:]])
    assert (summary.n_objects, summary.n_failed, summary.n_left_out) == (COUNT, 0, 1)


def test_neas_are_picked_by_the_list_and_not_downloaded(surveyed, survey, services):
    records = [record for record in surveyed.catalogue() if record["orbit"]][:2]
    reply = mpc_reply(ades_rows(yk.read_observations(surveyed.file_of(records[0]))))
    services.add(Asteroid("54321", "Exemplar", records[0]["name"], reply))
    services.add(
        Asteroid("", "", "2001 AB12", reply, listed={"Other_desigs": [records[1]["name"]]})
    )
    services.add(Asteroid("", "", "2001 AB13", reply))
    summary = survey(lines_of(surveyed), only="neas")
    assert (summary.n_objects, summary.n_failed, summary.not_found) == (2, 0, ["2001 AB13"])
    assert not services.asked("optical")


def test_two_folders_may_have_files_of_one_name(fresh, surveyed, tmp_path):
    (later := tmp_path / "later").mkdir()
    path = min(fresh.observations.iterdir())
    lines = path.read_text().splitlines(True)
    path.write_text("".join(lines[:5]))
    (later / path.name).write_text("".join(lines[:1] + lines[5:]))
    yk.run_survey([fresh.observations, later], fresh.run, orbits=fresh.orbits, only=path.stem)
    assert verdicts(fresh.catalogue()) == verdicts(surveyed.catalogue()[:1])


def test_a_cut_archive_gives_no_verdict_and_leaves_the_last_run(surveyed, rerun, cli, tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress("".join(lines_of(surveyed)).encode())[:-99])
    status, _, errors = cli("survey", tmp_path / "cut.gz", "--out", rerun.run)
    assert status == 2
    assert "cut.gz: the gzip file is damaged or cut short" in errors
    assert rerun.catalogue() == surveyed.catalogue()


def test_it_resumes_after_a_kill_and_leaves_no_scratch(surveyed, faults, tmp_path):
    path, run = tmp_path / "many.obs", tmp_path / "run"
    path.write_text("".join(lines_of(surveyed)))
    faults.plant(last := surveyed.catalogue()[-1]["name"], "hang")
    command = [
        *YARKOCPP,
        "survey",
        path,
        "--orbits",
        surveyed.orbits,
        "--out",
        run,
        "--workers",
        "1",
    ]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        try:
            faults.hung_worker()
            wait_for(lambda: len(catalogue(run)) if _has_run(run) else 0)
        finally:
            process.kill()
    faults.lift(last)
    assert 0 < yk.run_survey(path, run, orbits=surveyed.orbits, workers=1).n_reused < COUNT
    assert verdicts(catalogue(run)) == verdicts(surveyed.catalogue())
    assert sorted(it.name for it in tmp_path.iterdir()) == ["faults", "many.obs", "run"]


def _has_run(run):
    with contextlib.suppress(yk.InputError):
        return yk.export_survey(run)


def test_dask_workers_get_the_records_with_their_tasks(surveyed, survey, tmp_path):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        survey(lines_of(surveyed), scheduler=cluster.scheduler_address)
    assert verdicts(catalogue(tmp_path / "run")) == verdicts(surveyed.catalogue())


def test_a_simulated_archive_is_the_simulated_folder_and_replaces_it(tmp_path):
    yk.simulate(tmp_path, 3)
    folder = b"".join(path.read_bytes() for path in sorted(tmp_path.glob("observations/*")))
    for _ in range(2):
        yk.simulate(tmp_path, 3, archive=True)
    assert not (tmp_path / "observations").exists()
    assert gzip.decompress((path := tmp_path / "observations.obs.gz").read_bytes()) == folder
    assert yk.run_survey(path, tmp_path / "run", only=["S000002"], workers=1).n_simulated == 1


def test_the_real_samples_together(shared, tmp_path, cli):
    many, radar = shared / "data/many", shared / "data/objects/101955.radar.txt"
    sources = many / "mpc_2013_excerpt.obs.gz", many / "mpcq_8_objects.parquet", radar
    (tmp_path / "list").write_text("2011 UX406\n1996 TU68\n2009 JY22\nBennu\n101955\n")
    options = "--only", tmp_path / "list", "--out", tmp_path / "run", "--workers", 1, "--json"
    summary = json.loads(cli("survey", *sources, *options)[1])
    assert [it["name"] for it in catalogue(tmp_path / "run")] == ["43706", "354218", "2009 JY22"]
    assert (summary["n_failed"], summary["not_found"]) == (0, ["101955", "Bennu"])
    assert [it["n_comet_records"] for it in summary["sources"]] == [28, 642, 0]
