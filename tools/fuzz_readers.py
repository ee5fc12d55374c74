"""Feed the readers damaged files: each must be read, or refused with InputError, and quickly.

    python tools/fuzz_readers.py SAMPLE... [--runs N] [--seed N] [--out FOLDER]

Samples are files of observations or orbits. Run it on a build with sanitizers to check the C++
field parsers too. Inputs that fail are saved, and the exit status is then 1.
"""

import argparse
import contextlib
import logging
import random
import sys
import time
import traceback
import warnings
from pathlib import Path

import numpy as np

from yarkocpp import InputError
from yarkocpp.observations.formats.obs80_writer import format_obs80
from yarkocpp.observations.read import holds_observations, parse_observations
from yarkocpp.orbit.read import parse_orbit

SLOW_SECONDS = 2.0
LARGEST_SAMPLE = 100_000
TOKENS = [
    *(bytes([code]) for code in b"0159 .,-+|;\t\n\r\"'<>&[]{}#!:eEsSvVrRxX\x00\xff"),
    *b"nan inf 1e99 -1e308 1e-320 99999999999999999999 null true [] {} <pre> END_OF_HEADER".split(),
    *(character.encode() for character in "é²٣−\u2028"),
]


def damaged(data: bytes, other: bytes, rng: random.Random) -> bytes:
    """`data` with a few bytes overwritten, put in or taken out, or with lines moved."""
    for _ in range(rng.choice([1, 1, 2, 5, 20])):
        at, token = rng.randrange(len(data) + 1), rng.choice(TOKENS)
        lines = data.splitlines(keepends=True)
        match rng.randrange(12):
            case 0:
                data = data[:at]
            case 1:
                data = b"".join(rng.choices(lines, k=len(lines)))
            case 2:
                data = data[:at] + other[rng.randrange(len(other) + 1) :][:300] + data[at:]
            case 3:
                data = data[:at] + token * rng.choice([30, 3000]) + data[at:]
            case 4:
                data = data.replace(rng.choice(data.split() or [b" "]), token)
            case 5 | 6:
                data = data[:at] + token + data[at + rng.randrange(12) :]
            case _:
                data = data[:at] + token + data[at + len(token) :]
    return data[: 2 * LARGEST_SAMPLE]


def check(data: bytes) -> None:
    holds_observations("fuzz", data[:4096])
    with contextlib.suppress(InputError):
        assert np.isfinite(parse_orbit("fuzz", data, ["433"]).state).all()
    with contextlib.suppress(InputError):
        parse_orbit("fuzz", data)
    try:
        observations = parse_observations([("fuzz", data)])
    except InputError:
        return
    optical, radar = observations.optical, observations.radar
    assert ((optical["ra"] >= 0) & (optical["ra"] < 360) & (abs(optical["dec"]) <= 90)).all()
    assert ((optical["seconds"] >= 0) & (optical["seconds"] < 86_401)).all()
    assert np.isfinite(optical["site"][optical["site_kind"] > 0]).all()
    assert np.isfinite(radar["value"]).all()
    assert (radar["sigma"] > 0).all()
    assert len(parse_observations([("fuzz", data)] * 2)) == len(observations)
    with contextlib.suppress(InputError):
        format_obs80(observations)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("samples", nargs="+", type=Path)
    parser.add_argument("--runs", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("fuzz-failures"))
    options = parser.parse_args()
    logging.disable()
    warnings.simplefilter("error")
    samples = [path.read_bytes()[:LARGEST_SAMPLE] for path in sorted(options.samples)]
    rng, failures = random.Random(options.seed), set()
    for run in range(options.runs):
        data, start = damaged(*rng.choices(samples, k=2), rng), time.process_time()
        try:
            check(data)
            assert time.process_time() - start < SLOW_SECONDS, "slow"
        except Exception as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            if (kind := (type(error), place.filename, place.lineno)) not in failures:
                failures.add(kind)
                options.out.mkdir(parents=True, exist_ok=True)
                (options.out / str(run)).write_bytes(data)
                print(f"{options.out / str(run)}: {error!r} at {place.filename}:{place.lineno}")
    print(f"{options.runs} runs, {len(failures)} kinds of failure")
    return int(bool(failures))


if __name__ == "__main__":
    sys.exit(main())
