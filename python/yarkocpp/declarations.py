"""How a field of a result is declared, and what follows from the declaration.

A record is a TypedDict, so it is plain JSON when the program runs, and mypy checks each use of it.
A result that is never read back may be a dataclass instead. Each field is
`Annotated[type, About(...)]`. The columns of tables, the blanks for what an older record lacks, and
the published schemas (`cli/schemas.py`) are all read from there.
"""

import dataclasses
import functools
import inspect
import types
import typing
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, NotRequired, Union

if TYPE_CHECKING:
    from astropy.table import Table

_ASTROPY_UNITS = {"au": "AU", "au/d²": "AU / d2", "au/My": "AU / Myr"}


class About:
    """A field's meaning, whose first sentence describes its column, and its unit.

    A nested record has no column unless `columns` maps a column's name to a dotted path within it.
    `schema` holds further keywords of JSON Schema, such as `minimum`.
    """

    def __init__(
        self,
        meaning: str = "",
        unit: str | None = None,
        *,
        columns: Mapping[str, str] | None = None,
        **schema: Any,
    ) -> None:
        self.meaning, self.unit, self.columns, self.schema = meaning, unit, columns or {}, schema


class Field(NamedTuple):
    kind: Any
    """The type, less None."""
    about: About = About()
    nullable: bool = False
    required: bool = True


def field_of(hint: Any) -> Field:
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin is NotRequired:
        return field_of(parts[0])._replace(required=False)
    if origin is Annotated:
        return field_of(parts[0])._replace(about=parts[-1])
    if origin in (Union, types.UnionType):
        kinds = [part for part in parts if part is not types.NoneType]
        field = field_of(kinds[0] if len(kinds) == 1 else Any)
        return field._replace(nullable=len(kinds) < len(parts))
    return Field(hint)


@functools.cache
def fields_of(record: Any) -> dict[str, Field]:
    """Of a TypedDict or a dataclass, in the order of declaration, with those that it inherits."""
    hints = (inspect.get_annotations(kind).items() for kind in reversed(record.__mro__))
    return {name: field_of(hint) for own in hints for name, hint in own}


def fill_in(values: Mapping[str, Any], record: Any) -> Any:
    """A copy of `values` that has, at every depth, each field of `record` that can be blank: null,
    an empty list or false."""
    blanks, nested = _blanks(record)
    whole = dict(values)
    if not whole.keys() >= blanks.keys():
        whole |= {name: blank() for name, blank in blanks.items() if name not in whole}
    for name, kind in nested:
        value = whole.get(name)
        if isinstance(value, dict):
            whole[name] = fill_in(value, kind)
        elif value and isinstance(value, list):
            whole[name] = [fill_in(x, kind) if isinstance(x, dict) else x for x in value]
    return whole


@functools.cache
def _blanks(record: Any) -> tuple[dict[str, type], list[tuple[str, Any]]]:
    """What makes each blank, and the fields that hold records with blanks of their own."""
    blanks: dict[str, type] = {}
    nested = []
    for name, field in fields_of(record).items():
        is_list = typing.get_origin(field.kind) is list
        if field.required and (field.nullable or is_list or field.kind is bool):
            blanks[name] = types.NoneType if field.nullable else list if is_list else bool
        inner = typing.get_args(field.kind)[0] if is_list else field.kind
        if typing.is_typeddict(inner) and any(_blanks(inner)):
            nested.append((name, inner))
    return blanks, nested


class Column(NamedTuple):
    name: str
    kind: type
    description: str
    unit: str | None = None
    """As astropy writes it."""
    path: tuple[str, ...] = ()
    """The keys that lead to its value in a record."""
    choices: tuple[Any, ...] = ()
    """The values that it can have, if they are few."""
    is_list: bool = False
    """Of `choices`, which a cell holds with blanks between them."""

    def value_in(self, record: Mapping[str, Any]) -> Any:
        value: Any = record
        for key in self.path:
            value = value.get(key)
            if value is None:
                break
        return " ".join(value) or None if self.is_list and value is not None else value


@functools.cache
def columns_of(record: Any) -> tuple[Column, ...]:
    """One for each number, flag or text of a record, and those that its nested records name."""
    paths = {}
    for name, field in fields_of(record).items():
        if field.kind in (str, int, float, bool) or typing.get_origin(field.kind) is Literal:
            paths[name] = name
        paths |= {column: f"{name}.{path}" for column, path in field.about.columns.items()}
    return tuple(_column(name, tuple(path.split(".")), record) for name, path in paths.items())


def _column(name: str, path: tuple[str, ...], record: Any) -> Column:
    field = Field(record)
    for key in path:
        field = fields_of(field.kind)[key]
    choices, unit = typing.get_args(field.kind), field.about.unit
    if is_list := typing.get_origin(field.kind) is list:
        choices = typing.get_args(choices[0])
    kind = type(choices[0]) if choices else field.kind
    description = field.about.meaning.partition(". ")[0]
    unit = unit and _ASTROPY_UNITS.get(unit, unit)
    return Column(name, kind, description, unit, path, choices, is_list)


def as_json(value: Any) -> Any:
    """A copy in which each dataclass is a dict, and each tuple a list."""
    if dataclasses.is_dataclass(value):
        value = vars(value)
    if isinstance(value, dict):
        return {key: as_json(part) for key, part in value.items()}
    return [as_json(part) for part in value] if isinstance(value, list | tuple) else value


def as_table(records: list[Any], columns: tuple[Column, ...]) -> "Table":
    """An astropy Table with units, masked where a value is null."""
    from astropy.table import MaskedColumn, Table

    table = Table()
    for column in columns:
        values = [column.value_in(record) for record in records]
        table[column.name] = MaskedColumn(
            [column.kind() if value is None else value for value in values],
            mask=[value is None for value in values],
            dtype=column.kind,
            unit=column.unit,
            description=column.description,
        )
    return table
