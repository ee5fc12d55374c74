"""Rules of the layout, checked in the source."""

import ast
import graphlib
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

import yarkocpp

PACKAGE = Path(yarkocpp.__file__).parent
# A part may import from itself and from the layers above it. Any other module is in the first.
LAYERS = (
    ("base",),
    ("text",),
    ("settings",),
    ("observations",),
    ("orbit",),
    ("physical",),
    ("fitting",),
    ("detection",),
    ("predicting",),
    ("approaches", "forecasting", "inferring", "simulation", "services"),
    ("inputs", "saved_inputs", "survey"),
    ("report",),
    ("analysis",),
    ("cli",),
)
DEPTH = {part: depth for depth, parts in enumerate(LAYERS) for part in parts}
# A result draws itself in a notebook.
BACKWARDS = {
    ("detection.result", "report.evidence_figure"),
    ("detection.result", "report.page"),
    ("approaches.result", "report.encounter_figure"),
    ("approaches.result", "report.encounters_page"),
}
BACKWARDS |= {("inferring.result", "report.inference_figure")}
# Worker processes of our own, which end when their parent is gone.
WORKER_EXITS = {("pool", "os._exit")}

TREES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
    if path not in (PACKAGE / "__init__.py", PACKAGE / "__main__.py")
}


def part_of(module):
    first = module.partition(".")[0]
    return first if first in DEPTH else "base"


def running_nodes(node):
    """Every node but those under `if TYPE_CHECKING`."""
    yield node
    if not (isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")):
        for child in ast.iter_child_nodes(node):
            yield from running_nodes(child)


def imports_of(module):
    """Full names, also of what a function imports when it is called."""
    package = f"yarkocpp.{module}".rpartition(".")[0]
    for node in running_nodes(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                whole = f"{source}.{alias.name}"
                yield whole if whole.removeprefix("yarkocpp.") in TREES else source


def own_imports(module):
    ours = (name for name in imports_of(module) if name.startswith("yarkocpp."))
    return {name.removeprefix("yarkocpp.") for name in ours}


def test_every_subpackage_has_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} <= DEPTH.keys()


def test_imports_run_one_way():
    backwards = {
        (module, target)
        for module in TREES
        for target in own_imports(module)
        if part_of(target) != part_of(module) and DEPTH[part_of(target)] >= DEPTH[part_of(module)]
    }
    assert backwards == BACKWARDS


def test_no_modules_import_each_other():
    graph = {
        module: {target for target in own_imports(module) if (module, target) not in BACKWARDS}
        for module in TREES
    }
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, which names the modules


def test_the_library_never_prints_or_exits():
    forbidden = {"print", "input", "exit", "quit", "SystemExit", "logging.basicConfig"}
    forbidden |= {"sys.exit", "sys.stdout", "sys.stderr", "os._exit", "warnings.warn"}
    found = {
        (module, ast.unparse(node))
        for module, tree in TREES.items()
        for node in ast.walk(tree)
        if part_of(module) != "cli"
        and isinstance(node, ast.Name | ast.Attribute)
        and ast.unparse(node) in forbidden
    }
    assert found == WORKER_EXITS


@pytest.mark.parametrize(
    ("library", "parts"),
    [
        ("click", {"cli"}),
        ("rich", {"cli"}),
        ("requests", {"services"}),
        ("rocks", {"services"}),
        ("sqlite3", {"survey"}),
        ("psycopg", {"survey"}),
        ("jinja2", {"report"}),
        ("matplotlib", {"report"}),
    ],
)
def test_a_library_stays_in_its_part(library, parts):
    users = {
        part_of(module)
        for module in TREES
        if any(name.partition(".")[0] == library for name in imports_of(module))
    }
    assert users == parts


@pytest.mark.parametrize(
    ("arguments", "also_unwanted"), [(["--help"], {"numpy"}), (["demo", "--json"], set())]
)
def test_a_command_does_not_import_what_it_does_not_need(arguments, also_unwanted):
    script = f"import sys; from yarkocpp.cli.main import run; run({arguments}); print(*sys.modules)"
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    unwanted = {"astropy", "jinja2", "matplotlib", "pandas", "requests", "rich", "rocks"}
    assert (unwanted | also_unwanted) & set(output.splitlines()[-1].split()) == set()
