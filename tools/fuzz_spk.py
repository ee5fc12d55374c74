"""Fuzz the SPK reader with libFuzzer, under the address and undefined-behaviour sanitizers.

    CXX=clang++ make sanitize
    python tools/fuzz_spk.py [--seconds N] [--build FOLDER]

It starts from a small made-up ephemeris. Inputs that fail are saved in FOLDER/fuzz, and the exit
status is then not 0.
"""

import argparse
import struct
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
RECORD_BYTES, SUMMARIES_PER_RECORD = 1024, 25
PERIOD_SECONDS, AU_KM = 16 * 86400.0, 1.496e8
ASTEROIDS = (1, 2, 3, 4, 7, 10, 15, 16, 31, 52, 65, 87, 88, 107, 511, 704)
# Each body's NAIF code, its centre's, and where it stands still, au along the z axis.
BODIES = [
    (10, 0, 0),
    (399, 3, -3e-5),
    (301, 3, 2.5e-3),
    *((code, 0, code) for code in range(1, 10)),
    *((2_000_000 + number, 10, -2 - number / 100) for number in ASTEROIDS),
]


def made_up_spk() -> bytes:
    """A file record, a comment, two records of summaries, then a type 2 segment for each body."""
    summaries, words = [], []
    for code, centre, z in BODIES:
        begin = 4 * RECORD_BYTES // 8 + len(words) + 1
        for middle in (0.5, 1.5):
            words += [middle * PERIOD_SECONDS, PERIOD_SECONDS / 2, 0, 0, 0, 0, z * AU_KM, 0]
        words += [0, PERIOD_SECONDS, 8, 2]
        fields = (0, 2 * PERIOD_SECONDS, code, centre, 1, 2, begin, begin + 19)
        summaries.append(struct.pack("<2d6i", *fields))
    first, rest = summaries[:SUMMARIES_PER_RECORD], summaries[SUMMARIES_PER_RECORD:]
    records = [
        struct.pack("<8s2i60s3i8s", b"DAF/SPK ", 2, 6, b"made up", 3, 4, 0, b"LTL-IEEE"),
        b"GMS 2.9591220828411956D-04\0",
        struct.pack("<3d", 4, 0, len(first)) + b"".join(first),
        struct.pack("<3d", 0, 3, len(rest)) + b"".join(rest),
    ]
    head = b"".join(record.ljust(RECORD_BYTES, b"\0") for record in records)
    return head + struct.pack(f"<{len(words)}d", *words)


def compile_fuzzer(library: Path, program: Path) -> None:
    """The reader is compiled again, to guide the fuzzer; the rest comes from the library."""
    flags = "-std=c++20 -O1 -g1 -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all"
    includes = [f"-I{ROOT / 'cpp' / name}" for name in ("include", "src")]
    sources = [ROOT / "tools" / "fuzz_spk.cpp", *(ROOT / "cpp/src/ephemeris").glob("*.cpp")]
    command = ["clang++", *flags.split(), *includes, *sources, library, "-o", program]
    subprocess.run(command, check=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=int, default=60)
    parser.add_argument("--build", type=Path, default=ROOT / "build" / "sanitize")
    options = parser.parse_args()
    folder = options.build.resolve() / "fuzz"
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    (folder / "corpus" / "made-up.bsp").write_bytes(made_up_spk())
    compile_fuzzer(options.build / "libyarkocpp.a", folder / "fuzz_spk")
    limits = [f"-max_total_time={options.seconds}", "-timeout=20", "-use_value_profile=1"]
    return subprocess.run([folder / "fuzz_spk", "corpus", *limits], cwd=folder).returncode


if __name__ == "__main__":
    sys.exit(main())
