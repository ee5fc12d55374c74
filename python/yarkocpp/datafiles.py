"""The rule tables that ship in data/."""

import functools
import tomllib
from pathlib import Path
from typing import Any


@functools.cache
def built_in_table(name: str) -> dict[str, Any]:
    """The content of data/NAME.toml. Every caller gets the same dictionary: do not change it."""
    return tomllib.loads((Path(__file__).parent / "data" / f"{name}.toml").read_text("utf-8"))
