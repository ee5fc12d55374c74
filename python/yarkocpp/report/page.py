"""The page of one asteroid."""

from .evidence_charts import drift_chart, influence_chart, optical_rows, radar_rows
from .templating import render
from .vocabulary import Record


def object_page(record: Record, evidence: Record | None, site: Record | None = None) -> str:
    """One self-contained HTML file. With `site`, it links to the site that it is part of."""
    return render(
        "object.html",
        record=record,
        optical=optical_rows(evidence),
        radar=radar_rows(evidence),
        drift=drift_chart(record, evidence),
        influence=influence_chart(record),
        simulated=record.get("simulated"),
        site=site,
    )
