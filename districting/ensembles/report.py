"""An ensemble's findings as HTML, and its report.html and scores.csv."""

from pathlib import Path
from typing import Any

from markupsafe import Markup

from districting.ensembles.charts import PLAN, SAMPLE, charts_of
from districting.ensembles.placement import MEANING, TAIL, Placement, figures_table
from districting.ensembles.sample import Ensemble
from districting.ensembles.store import KEPT, PACKET, REPORT, SCORES
from districting.ensembles.summary import Summary
from districting.export.contents import export_bytes
from districting.export.csv_text import csv_bytes
from districting.export.folder import explained, replace_files
from districting.export.report.page import template
from districting.export.report.sections import Section
from districting.export.report.settings import data_in_words
from districting.export.result import Result
from districting.model.version import __version__


def findings_html(summary: Summary, placement: Placement | None = None) -> Markup:
    """The verdict, the charts and what they mean, with their own styles, for any page."""
    return Markup(_render("findings.html", summary, placement))


def findings_section(placement: Placement) -> Section:
    """For the placed plan's packet."""
    return Section("Among random plans", html=findings_html(placement.summary, placement))


def report_page(summary: Summary, placement: Placement | None = None) -> str:
    return _render("report.html", summary, placement)


def save_report(sample: Ensemble, folder: Path) -> None:
    """The table is written as it is made, since it may not fit in memory."""
    page = report_page(sample.summary, sample.placement).encode(errors="replace")
    with explained(folder, KEPT):
        unfinished = folder / f".{SCORES}.new"
        with unfinished.open("wb") as file:
            for table in sample.score_tables():
                rows = csv_bytes(table.round(6))
                file.write(rows.partition(b"\n")[2] if file.tell() else rows)
        replace_files(folder, {REPORT: page}, ())
        unfinished.replace(folder / SCORES)


def save_packet(result: Result, placement: Placement, folder: Path) -> None:
    election = placement.summary.scorer.election
    votes = election.as_option if election else None
    page = export_bytes(result, "report.html", votes=votes, sections=[findings_section(placement)])
    with explained(folder, KEPT):
        replace_files(folder, {PACKET: page}, ())


def _render(name: str, summary: Summary, placement: Placement | None) -> str:
    values: dict[str, Any] = {
        "summary": summary,
        "placement": placement,
        "charts": charts_of(summary, placement),
        "table": figures_table(summary, placement),
        "data": data_in_words(summary.scorer.units),
        "meaning": MEANING,
        "middle": f"{1 - 2 * TAIL:.0%}",
        "colours": {"sample": SAMPLE, "plan": PLAN},
        "software": __version__,
    }
    return template(name, Path(__file__).parent).render(values)
