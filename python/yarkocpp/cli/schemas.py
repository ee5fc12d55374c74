"""The JSON Schema of each command's `--json`, from the declarations of its record.

`python -m yarkocpp.cli.schemas` writes them to `data/schema/`.
"""

import json
import re
import typing
from pathlib import Path
from typing import Any, Literal

from .. import records
from ..approaches.result import ENCOUNTERS_FIELDS
from ..declarations import Field, field_of, fields_of
from ..detection.record import Record, Verdict
from ..forecasting.result import FORECAST_FIELDS
from ..physical.record import DriftCommandRecord, InferenceRecord
from ..predicting.result import PREDICTION_FIELDS
from ..report.site import ReportRecord
from ..settings import THERMAL_MODELS, WEIGHT_SCHEMES, PathOrRules, Settings
from ..survey.changes import ChangesRecord, RunsRecord
from ..survey.summary import SurveySummary

Schema = dict[str, Any]

FOLDER = Path(__file__).parents[1] / "data" / "schema"
# What each command can print.
_OUTPUTS: dict[str, tuple[Any, ...]] = {
    "detect": (Record,),
    "fit": (records.FitRecord, records.NoFitRecord),
    "drift": (DriftCommandRecord,),
    "infer": (InferenceRecord,),
    "forecast": (FORECAST_FIELDS,),
    "predict": (PREDICTION_FIELDS,),
    "encounters": (ENCOUNTERS_FIELDS,),
    "survey": (SurveySummary,),
    "diff": (ChangesRecord, RunsRecord),
    "report": (ReportRecord,),
    "simulate": (records.SimulationRecord,),
}
_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean"}
_WIDTH = 120


def schema_files() -> dict[str, str]:
    """The text of each, by its file's name."""
    return {f"{command}.schema.json": _formatted(_schema(command)) + "\n" for command in _OUTPUTS}


def _schema(command: str) -> Schema:
    """It stands alone, so that any validator can take it, and lets unknown keys pass."""
    shared: Schema = {}
    outputs = _OUTPUTS[command]
    if len(outputs) > 1:
        body: Schema = {"oneOf": [_of_type(output, shared) for output in outputs]}
    else:
        body = _of_record(outputs[0], shared)
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"yarkocpp {command} --json",
        "description": f"{body.pop('description', '')} Later releases may add keys.".lstrip(),
        **body,
        **({"$defs": shared} if shared else {}),
    }


def _of_record(record: Any, shared: Schema) -> Schema:
    """Of a TypedDict, a dataclass, or their fields by name."""
    fields = record if isinstance(record, dict) else fields_of(record)
    words = None if isinstance(record, dict) else record.__doc__
    return {
        "type": "object",
        **({"description": " ".join(words.split())} if words else {}),
        "required": [name for name, field in fields.items() if field.required],
        "properties": {name: _of_field(field, shared) for name, field in fields.items()},
    }


def _of_field(field: Field, shared: Schema) -> Schema:
    about = field.about
    if about is field_of(records.SettingsRecord).about:
        schema = _reference("settings", _of_record(_settings(), shared), shared)
    elif about is field_of(records.ThermalSettingsRecord).about:
        schema = _of_record({name: _settings()[name] for name in records.THERMAL_SETTINGS}, shared)
    else:
        schema = {} if "type" in about.schema else _of_type(field.kind, shared)
    if field.nullable:
        schema = _or_null(schema)
    words = [f"{about.meaning}."] * bool(about.meaning) + [f"Unit: {about.unit}"] * bool(about.unit)
    return schema | about.schema | ({"description": " ".join(words)} if words else {})


def _of_type(kind: Any, shared: Schema) -> Schema:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if kind == Verdict:
        return _reference("verdict", {"enum": list(parts)}, shared)
    if origin is Literal:
        return {"enum": list(parts)} if len(parts) > 1 else {"const": parts[0]}
    if origin in (list, tuple):
        return {"type": "array", "items": _of_field(field_of(parts[0]), shared)}
    if origin is dict:
        schema: Schema = {"type": "object"}
        if parts[0] is not str:
            schema["propertyNames"] = _of_type(parts[0], shared)
        if parts[1] is not Any:
            schema["additionalProperties"] = _of_field(field_of(parts[1]), shared)
        return schema
    if kind not in _TYPES:
        name = re.sub("(?<=.)(?=[A-Z])", "_", kind.__name__)
        return _reference(name.lower().removesuffix("_record"), _of_record(kind, shared), shared)
    return {"type": _TYPES[kind]}


def _reference(name: str, definition: Schema, shared: Schema) -> Schema:
    shared[name] = definition
    return {"$ref": f"#/$defs/{name}"}


def _or_null(schema: Schema) -> Schema:
    if "type" in schema:
        return schema | {"type": [schema["type"], "null"]}
    if "enum" in schema:
        return {"enum": [*schema["enum"], None]}
    return schema and {"anyOf": [schema, {"type": "null"}]}


def _settings() -> dict[str, Field]:
    """The fields of Settings, as its `to_dict` gives them."""
    fields = dict(fields_of(Settings))
    for name, hint in Settings.__annotations__.items():
        if hint == PathOrRules:
            fields[name] = Field(records.FileRecord, nullable=True)
    for name, choices in (("thermal_model", THERMAL_MODELS), ("weights", WEIGHT_SCHEMES)):
        fields[name] = Field(Literal[choices])
    return fields


def _formatted(value: Any, indent: str = "") -> str:
    """JSON in which a short object keeps to one line."""
    line, deeper = json.dumps(value, ensure_ascii=False), indent + "  "
    if isinstance(value, dict) and len(indent + line) > _WIDTH:
        lines = [f'{deeper}"{key}": {_formatted(part, deeper)}' for key, part in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return line


if __name__ == "__main__":
    for file_name, text in schema_files().items():
        (FOLDER / file_name).write_text(text, encoding="utf-8")
