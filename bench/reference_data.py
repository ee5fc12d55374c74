"""Where the benchmarks find real astrometry and reference values."""

from pathlib import Path

SHARED = Path(__file__).resolve().parents[2] / "shared"
