"""A fit in the two files that an OrbFit-style chain takes."""

from .formats.oef_writer import format_oef
from .formats.rwo_writer import format_rwo

__all__ = ["format_oef", "format_rwo"]
