"""The published JSON Schemas against real output, in both directions.

A schema lets unknown keys pass, so that a user's copy accepts later releases. Here it must list
every key that is printed, and every key that it lists must be printed by something.
"""

import contextlib
import copy
import io
import json
from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from jsonschema import Draft202012Validator, ValidationError, validators

from support import flybys, gaia_transits, made_up, synthetic
from yarkocpp import Observations, export_survey
from yarkocpp.cli.main import COMMANDS, run
from yarkocpp.cli.schemas import schema_files
from yarkocpp.detection.record import VERDICTS

FOLDER = resources.files("yarkocpp") / "data" / "schema"
SCHEMAS = {
    file.name.removesuffix(".schema.json"): json.loads(file.read_text("utf-8"))
    for file in FOLDER.iterdir()
}
QUICK = "--draws 5000"


def write_asteroids(folder):
    """One simulated asteroid for each verdict."""
    nea, tracklets, nights = synthetic.nea, synthetic.tracklets, synthetic.NIGHTS
    echoes = made_up.radar(
        4, mjd=[51_443, 53_632, 55_830, 55_832], is_doppler=[False, False, False, True]
    )
    scattered = tracklets(55_800 + 3 * np.arange(8))
    scattered["ra"], scattered["dec"] = np.random.default_rng(0).uniform(0, 60, (2, len(scattered)))
    precovered = np.concatenate([tracklets([51_444], "675"), tracklets(nights[10:])])
    asteroids = {
        "accepted": synthetic.observed(nea(a2=-5e-14), radar=echoes, name="2020 XA"),
        "not_significant": synthetic.observed(nea(), name="2020 XB"),
        "too_large": synthetic.observed(nea(a2=3e-12), name="2020 XC"),
        "drift_undetectable": synthetic.observed(nea(), H=8, name="2020 XD"),
        "orbit_too_uncertain": synthetic.observed(nea(), tracklets([55_800]), name="2020 XE"),
        "tracklet_dependent": synthetic.observed(nea(a2=-4e-13), precovered, H=25, name="2020 XF"),
        "failed": Observations("2020 XG", scattered, made_up.radar(0), simulated=True),
    }
    folder.mkdir()
    for verdict, observations in asteroids.items():
        synthetic.saved(observations, folder / f"{verdict}.obs")
    with open(folder / "accepted.obs", "a") as file:
        file.write("a stray line, to be left out\n")


def printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert run(line.split()) in (0, 1)
    return json.loads(out.getvalue(), parse_constant=pytest.fail)


def single_outputs():
    detections = [printed(f"detect in/{each}.obs {QUICK} --diagnose --json") for each in VERDICTS]
    detections.append(printed(f"detect in/accepted.obs {QUICK} --obliquity 170 --json"))
    forces = ("A1,A2,A3", "AMR")
    rng, nea = np.random.default_rng(0), synthetic.nea()
    transits = gaia_transits.transits(nea, [1800, 2100], rng)
    gaia = gaia_transits.saved(Path("gaia.csv"), transits)
    numbered = synthetic.saved(synthetic.observed(nea, name="1685"), Path("1685.obs"))
    detections.insert(-1, printed(f"detect {numbered} {gaia} {QUICK} --json"))
    impactor = flybys.saved(flybys.impactor(), Path("impactor.json"))
    span = "--start {start} --stop {stop}".format(**flybys.SPAN)
    return {
        "detect": [*detections, printed("demo --json")],
        "fit": [printed(f"fit in/accepted.obs --solve {solve} --json") for solve in forces]
        + [printed(f"fit in/{each}.obs --json") for each in ("not_significant", "failed")]
        + [printed(f"fit {numbered} {gaia} --json")],
        "drift": [
            printed(f"drift --a 1.1 --e 0.2 --i 6 --H 20 {QUICK} --densities d.csv --json"),
            printed(f"drift --a 1.1 --e 0.2 --i 6 --H 20 {QUICK} --obliquity 170 --json"),
        ],
        "infer": [
            printed(f"infer in/accepted.obs {QUICK} --json"),
            printed("infer --dadt 5,0.1 --a 1.1 --e 0.2 --i 6 --H 20 --json"),
        ],
        "forecast": [
            printed(f"forecast in/{each}.obs --start 2017-01-01 --years 3 {QUICK} --json")
            for each in ("accepted", "failed")
        ],
        "predict": [printed("predict in/accepted.obs --at 2017-01-01 --json")],
        "encounters": [
            printed(
                f"encounters in/accepted.obs --start 2017-01-01 --stop 2019-01-01 {more} --json"
            )
            for more in ("--within 0.5", "--impacts")
        ]
        + [printed(f"encounters --orbit {impactor} {span} --impacts --json")],
        "simulate": [printed("simulate --out sim --count 1 --workers 1 --json")],
    }


def survey_outputs(folder):
    """Between the two runs, an object comes, one goes, and one changes its drift and verdict."""
    survey = f"survey in --out run --workers 1 {QUICK} --json"
    first = printed(survey)
    (folder / "drift_undetectable.obs").unlink()
    (folder / "damaged.obs").write_text("no astrometry")
    (folder / "notes.txt").write_text("no astrometry")
    for file, name in (("not_significant", "2020 XB"), ("new", "2020 XH"), ("other", "2020 XJ")):
        drifting = synthetic.observed(synthetic.nea(a2=-2e-13), name=name, H=24, seed=len(file))
        synthetic.saved(drifting, folder / f"{file}.obs")
    many = f"survey in/new.obs in/other.obs --only 2020XH --out picked --workers 1 {QUICK} --json"
    return {
        "survey": [first, printed(f"{survey} --diagnose"), printed(f"{many} --percentile 40")],
        "diff": [printed(f"diff run --json {more}") for more in ("", "--run 1", "--list")],
        "report": [printed("report run --out site --jpl jpl.csv --json")],
    }


@pytest.fixture(scope="module")
def outputs(tmp_path_factory):
    """For each schema, what its command really printed."""
    folder = tmp_path_factory.mktemp("outputs")
    write_asteroids(folder / "in")
    (folder / "d.csv").write_text("complex,median,sigma\nS,2500,600\n")
    rows = [f"2020 X{x},{a2},1e-14" for x, a2 in zip("ABHJ", (-5e-14, *[-2e-13] * 3), strict=True)]
    (folder / "jpl.csv").write_text("\n".join(["pdes,A2,A2_sigma", *rows]))
    with contextlib.chdir(folder):
        found = single_outputs() | survey_outputs(folder / "in")
        found["detect"] += json.loads(export_survey("run", "json"))
    return found


def closed_validator(schema, seen):
    """Refuses a key that the schema lacks, and notes in `seen` each that it has."""

    def properties(validator, listed, instance, parent):
        yield from Draft202012Validator.VALIDATORS["properties"](
            validator, listed, instance, parent
        )
        if isinstance(instance, dict):
            seen.update((tuple(listed), key) for key in instance)
            if unknown := instance.keys() - listed.keys():
                yield ValidationError(f"the schema lacks {sorted(unknown)}")

    return validators.extend(Draft202012Validator, {"properties": properties})(schema)


def listed_keys(schema):
    if isinstance(schema, dict):
        listed = schema.get("properties", {})
        yield from ((tuple(listed), key) for key in listed)
        schema = list(schema.values())
    if isinstance(schema, list):
        for part in schema:
            yield from listed_keys(part)


def test_every_json_output_has_a_schema():
    assert SCHEMAS.keys() == set(COMMANDS) - {"demo", "export", "fetch"}


def test_the_outputs_hold_every_verdict(outputs):
    assert [record["verdict"] for record in outputs["detect"][: len(VERDICTS)]] == list(VERDICTS)
    assert SCHEMAS["detect"]["$defs"]["verdict"]["enum"] == list(VERDICTS)


@pytest.mark.parametrize("command", sorted(SCHEMAS))
def test_output_follows_its_schema_and_has_no_other_key(outputs, command):
    Draft202012Validator.check_schema(SCHEMAS[command])
    for output in outputs[command]:
        closed_validator(SCHEMAS[command], set()).validate(output)


def test_every_key_of_a_schema_is_printed(outputs):
    seen = set()
    for command, schema in SCHEMAS.items():
        for output in outputs[command]:
            list(closed_validator(schema, seen).iter_errors(output))
    assert set(listed_keys(list(SCHEMAS.values()))) - seen == set()


def test_a_schema_refuses_a_lost_key_or_a_wrong_type_but_not_a_new_key(outputs):
    record, published = outputs["detect"][-1], Draft202012Validator(SCHEMAS["detect"])
    lost = copy.deepcopy(record)
    del lost["provenance"]["version"]
    assert not published.is_valid(lost)
    assert not published.is_valid(record | {"a2": "small"})
    assert published.is_valid(record | {"later": 1})
    assert not closed_validator(SCHEMAS["detect"], set()).is_valid(record | {"later": 1})


def test_the_published_schemas_are_current():
    published = {file.name: file.read_text("utf-8") for file in FOLDER.iterdir()}
    assert published == schema_files(), "run python -m yarkocpp.cli.schemas"
