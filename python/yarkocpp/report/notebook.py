"""How a result shows in a notebook."""

from .templating import render
from .vocabulary import Record


def summary_html(record: Record) -> str:
    """A compact fragment that brings no style sheet and takes the notebook's own colours."""
    return render("summary.html", record=record)
