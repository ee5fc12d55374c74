"""The examples and the links of the README and the manual.

A page's examples run in order, in a folder of their own: every `python` block, and every line that
calls yarkocpp in an `sh`, `console` or indented block. What a `console` block shows must be
printed, but for its numbers and `...` lines. A block below `<!-- not run: why -->` is left out.

At hand are the reference data's objects and orbits, and a small survey in `run`. The services are
loopback mocks that know Bennu, Apophis and 2009 BD. To be quick, a simulation's --count is cut.
"""

import glob
import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import yarkocpp as yk
from support import mock_asteroids, synthetic
from support.mock_services import services  # noqa: F401
from yarkocpp.detection.trusted import trust_rules
from yarkocpp.settings import RuleFile

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
COUNT = 6
JPL_A2 = {
    "fields": ["pdes", "A2", "A2_sigma"],
    "data": [["2020 XA", "-1e-13", "5e-14"]],
    "count": 1,
}

FENCED = re.compile(r"^(<!-- not run: .*-->\n)?```(\w*)\n((?s:.*?))^```$", re.MULTILINE)
BLOCK = re.compile(rf"{FENCED.pattern}|(?<=\n\n)((?:    .*\n)+)", re.MULTILINE)
PROGRAM = re.compile(r"(^|\| )(?:\S*/bin/)?yarkocpp(?= )")
REAL_DATA = re.compile(r"101955|99942|Bennu|Apophis|\d{4} ?[A-Z]{2}|\.(obs|rwo|psv)\b|shared/")


def examples(page):
    """(language, code, the output shown) of each."""
    for unwanted, language, text, indented in BLOCK.findall(page.read_text("utf-8")):
        if unwanted:
            continue
        if language == "python":
            yield "python", text, ""
        elif language == "console":
            for part in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE):
                line, _, shown = part.partition("\n")
                if PROGRAM.search(line):
                    yield "sh", line, shown
        elif language in ("sh", "bash") or indented:
            lines = map(str.strip, (text + indented).replace("\\\n", "").splitlines())
            # A line with [--option] is a synopsis.
            yield from (("sh", x, "") for x in lines if PROGRAM.search(x) and "[--" not in x)


def run_line(line, cli):
    """Its status and output. Only a pipe or a redirection is worth a process of its own."""
    line = re.sub(r"--count \d+", f"--count {COUNT}", line)
    words = shlex.split(line, comments=True)
    if {"|", ">", "&&"} & set(words):
        line = PROGRAM.sub(lambda m: f"{m[1]}{shlex.quote(sys.executable)} -m yarkocpp", line)
        done = subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True)
        return done.returncode, (done.stdout + done.stderr).decode()
    status, out, err = cli(*(x for word in words[1:] for x in sorted(glob.glob(word)) or [word]))
    return status, out + err


def shapes(text):
    """The lines of `text`, less their numbers and their alignment."""
    lines = re.sub(r"\d[\d.,]*", "0", text).splitlines()
    return {" ".join(line.split()) for line in lines} - {"", "..."}


@pytest.fixture(scope="module")
def small_survey(tmp_path_factory):
    folder = tmp_path_factory.mktemp("survey")
    for name, H, a2 in (("2020 XA", 23, -1.5e-13), ("2020 XB", 24, 2e-13), ("2020 XC", 25, -3e-13)):
        observations = synthetic.observed(synthetic.nea(a2=a2), H=H, name=name)
        synthetic.saved(observations, folder / f"{name}.obs")
    yk.run_survey(folder, folder / "run", workers=1, draws=5000)
    return folder / "run"


@pytest.fixture(scope="module")
def known_asteroids(shared):
    data = shared / "data"
    small = mock_asteroids.made_up("", "", "2009 BD", radar=False)
    rows = mock_asteroids.ades_rows(
        yk.read_observations(data / "objects/2009BD.rwo"), "", "2009 BD"
    )
    small.optical, small.sbdb, small.card = mock_asteroids.mpc_reply(rows), None, None
    small.neocc = {
        "rwo": (data / "objects/2009BD.rwo").read_bytes(),
        "ke1": (data / "orbits/2009BD.ke1").read_bytes(),
    }
    return mock_asteroids.bennu(shared), mock_asteroids.apophis(shared), small


def lay_out_real_data(folder, shared):
    (folder.parent / "shared").symlink_to(shared)
    for path in (*shared.glob("data/objects/[0-9]*"), *shared.glob("data/orbits/[0-9]*")):
        shutil.copy(path, folder)
    last_night = (shared / "data/objects/101955.obs").read_text().splitlines(keepends=True)[-3:]
    (folder / "my_new_night.obs").write_text("".join(last_night))


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda p: p.name)
def test_the_examples_run(page, services, cli, request, tmp_path, monkeypatch):  # noqa: F811
    folder, code = tmp_path / "work", "\n".join(code for _, code, _ in examples(page))
    folder.mkdir()
    if REAL_DATA.search(code):
        lay_out_real_data(folder, request.getfixturevalue("shared"))
        for asteroid in request.getfixturevalue("known_asteroids"):
            services.add(asteroid)
    services.fixed["query"] = json.dumps(JPL_A2).encode()
    if re.search(r"\brun\b", code) and "--out run" not in code:
        shutil.copytree(request.getfixturevalue("small_survey"), folder / "run")
    monkeypatch.chdir(folder)
    names = {}
    for language, code, shown in examples(page):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            status, output = run_line(code, cli)
            assert status == 0, f"{code}\n{output}"
            assert shapes(shown) - shapes(output) == set(), f"{code}\n{output}"


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [*PAGES, ROOT / "bench/README.md"], ids=lambda p: p.name)
def test_the_links_resolve(page):
    for path, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_manual_gives_the_true_defaults():
    rows = re.findall(
        r"^\| `--([\w-]+)` \| ?([\w.-]*) ?\|.*\|$", prose(ROOT / "docs/commands.md"), re.M
    )
    shown = {flag.replace("-", "_"): default for flag, default in rows}
    for name, default in yk.Settings().to_dict().items():
        if default is None or default is False:
            assert shown[name] == ""
        else:
            assert type(default)(shown[name]) == default


def test_the_trusted_tracklets_of_the_manual_can_be_read():
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    (table,) = (text for _, language, text in FENCED.findall(page) if language == "csv")
    stations, objects = trust_rules(RuleFile("", table))[-1]
    assert (stations, objects.names) == (["675", "W84", ""], ["1685", "", "2009 BD"])
