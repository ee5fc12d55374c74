"""Print requirements from pyproject.toml, one a line, for the Makefile to hand to pip.

python tools/requirements.py build|run|EXTRA...
"""

import sys
import tomllib
from pathlib import Path

if __name__ == "__main__":
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    groups = settings["project"]["optional-dependencies"] | {
        "build": [*settings["build-system"]["requires"], "cmake>=3.21", "ninja"],
        "run": settings["project"]["dependencies"],
    }
    for name in sys.argv[1:]:
        print(*groups[name], sep="\n")
