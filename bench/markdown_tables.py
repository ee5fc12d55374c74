"""Results as Markdown that also lines up in a terminal."""

from collections.abc import Iterable, Sequence


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    cells = [list(headings), *([str(cell) for cell in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    print(f"\n## {title}\n")
    for row in cells:
        print("|", " | ".join(map(str.ljust, row, widths)), "|", flush=True)


def duration(seconds: float) -> str:
    return f"{1e3 * seconds:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def a2_text(a2: float, sigma: float) -> str:
    """In 1e-14 au/d², to two figures of σ."""
    decimals = max(0, 1 - int(f"{sigma * 1e14:.1e}".partition("e")[2]))
    return f"{a2 * 1e14:.{decimals}f} ± {sigma * 1e14:.{decimals}f}".replace("-", "−")
