"""Speed beside ASSIST and other fitters, with each side's accuracy. Exits 1 if a must is missed.

    python bench/speed.py                            # every section
    python bench/speed.py --only propagation fit     # some of them
    python bench/speed.py --grss ENV --layup ENV     # with peers, each in its own environment

docs/speed.md gives the method.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", YARKOCPP_OFFLINE="1")  # before NumPy loads

import argparse
import platform
import sys
from pathlib import Path

import speed_limits
import speed_work
import yarkocpp as yk
from markdown_tables import print_table
from peers.driver import PEERS, interpreter_of
from reference_data import SHARED
from timing import Comparison
from yarkocpp import _core

TABLES = {
    "Speed": {
        "propagation": speed_work.propagation,
        "fit": speed_work.fit,
        "peers": speed_work.peers,
        "verdict": speed_work.verdict,
        "y-max": speed_work.y_max,
    },
    "Start-up, scaling and memory": {
        "start-up": speed_limits.start_up,
        "scaling": speed_limits.scaling,
        "memory": speed_limits.memory,
        "repeats": speed_limits.repeats,
    },
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    names = [name for sections in TABLES.values() for name in sections]
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="sections to run")
    parser.add_argument("--rounds", type=int, default=5, help="turns of each side (default: 5)")
    parser.add_argument("--peer-rounds", type=int, default=2, help="fits by a peer (default: 2)")
    for peer in PEERS:
        variable = f"YARKOCPP_BENCH_{peer.upper()}"
        about = f"the virtual environment that holds {peer} (default: ${variable})"
        parser.add_argument(f"--{peer}", metavar="ENV", default=os.getenv(variable), help=about)
    options = parser.parse_args()
    if min(options.rounds, options.peer_rounds) < 1:
        parser.error("there must be at least one round")
    if not (SHARED / "data").is_dir():
        parser.error(f"the reference data is absent from {SHARED}")
    found = {peer: interpreter_of(peer, getattr(options, peer)) for peer in PEERS}
    options.peers = {peer: python for peer, python in found.items() if python}
    for python in options.peers.values():
        if not python.exists():
            parser.error(f"{python} does not exist")
    return options


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> int:
    options = parse_options()
    print(f"yarkocpp {yk.__version__} ({_core.instruction_set()}) on one thread of {processor()},")
    print(f"Python {platform.python_version()}. CPU time, best of {options.rounds} rounds.")
    print("A2 is in 1e-14 au/d², and χ is its distance from the paper's.")
    missed = []
    for title, sections in TABLES.items():
        rows = []
        for name in (name for name in sections if name in options.only):
            print(f"timing {name}", file=sys.stderr)
            rows += sections[name](options)
        if rows:
            print_table(title, Comparison.HEADINGS, (row.cells() for row in rows))
        missed += [row.work for row in rows if not row.passes]
    print()
    if "peers" in options.only and (absent := [p for p in PEERS if p not in options.peers]):
        print(f"Not installed, so not compared: {', '.join(absent)}.")
    print(f"Missed: {'; '.join(missed)}." if missed else "Every must that was measured holds.")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
