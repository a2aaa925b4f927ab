"""The report's contents, put into page.html."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from districting.data.census.landmarks import landmarks_of
from districting.export.contrast import Contrast
from districting.export.figures import figures_of, score, whole
from districting.export.maps.overlays import overlays_of
from districting.export.maps.plan import PlanMap
from districting.export.palette import css
from districting.export.record import plan_fingerprint
from districting.export.report import maps, settings
from districting.export.report.census_areas import census_areas_of
from districting.export.report.places import city_centres, places_of
from districting.export.report.sections import Section, options_section
from districting.export.report.totals import outcomes, share_charts, totals_tables, vote_tables
from districting.export.result import Result
from districting.export.tables import extra_columns
from districting.geometry.colouring import touching
from districting.model.arrays import Ints
from districting.model.phrases import (
    capitalised,
    counted,
    kilometres,
    people,
    percent,
    share,
    signed,
)
from districting.model.version import __version__
from districting.scores.representation import VOTE_TERMS


def report_page(
    result: Result,
    totals: str | Sequence[str] = (),
    against: Contrast | None = None,
    votes: tuple[str, str] | None = None,
    colours: Ints | None = None,
    sections: Sequence[Section] = (),
) -> str:
    units, elections = result.units, outcomes(result, votes)
    plan_map = PlanMap(
        units, result.plan, result.groupings, colours, overlays_of(result), landmarks_of(units)
    )
    whole_map, insets = maps.whole_map(plan_map, result.account.title)
    against = replace(against, votes=votes) if against and votes else against
    if result.options:
        sections = [options_section(result, plan_map.colours, votes, marked=True), *sections]
    return template("page.html").render(
        account=result.account,
        figures={name: each for name, each in figures_of(result).items() if each.main},
        data=settings.data_in_words(units),
        result=result,
        scores=result.scores,
        ideal=units.total_population / result.parameters.seat_total,
        map=whole_map,
        insets=insets,
        has_landmarks=bool(len(plan_map.landmarks.roads) or len(plan_map.landmarks.water)),
        fills=list(map(css, plan_map.fills)),
        district_maps=partial(maps.district_maps, plan_map),
        beside=_neighbours(result),
        places=places_of(result),
        census_areas=None if result.approximate else census_areas_of(units, result.plan),
        cities=city_centres(plan_map),
        sections=sections,
        districts=result.scores.by_district.to_dict("records"),
        totals=totals_tables(result, list(extra_columns(units, totals))) + vote_tables(elections),
        outcomes=elections,
        share_charts=share_charts(result, elections, plan_map),
        vote_terms=VOTE_TERMS,
        comparison=None if against is None else _comparison(against, plan_map.colours),
        settings=settings.settings_of(result),
        command=settings.command_for(result),
        notes=settings.notes_of(result),
        plan_fingerprint=plan_fingerprint(result.plan),
        software=__version__,
    )


def options_page(
    result: Result, votes: tuple[str, str] | None = None, colours: Ints | None = None
) -> str:
    """One sheet, with this plan and its options side by side."""
    return template("options.html").render(
        account=result.account,
        data=settings.data_in_words(result.units),
        section=options_section(result, colours, votes),
    )


def _neighbours(result: Result) -> list[list[str]]:
    """The names of the districts that each one borders."""
    plan, adjacency = result.plan, result.units.adjacency
    beside: list[list[int]] = [[] for _ in plan.names]
    for first, second in () if adjacency is None else touching(adjacency.borders, plan.labels):
        beside[first].append(second)
        beside[second].append(first)
    return [[plan.names[other] for other in sorted(others)] for others in beside]


def _comparison(contrast: Contrast, colours: Ints) -> dict[str, Any]:
    pictures = {
        side: maps.small_map(each, contrast.a, colours, f"Plan {side}")
        for side, each in contrast.sides.items()
    }
    return {"contrast": contrast, "maps": pictures}


@cache
def template(name: str, *folders: Path) -> Template:
    """One of the report's, or one in `folders`, which may include the report's head and CSS."""
    environment = Environment(
        loader=FileSystemLoader([*folders, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "css": css,
        "whole": whole,
        "score": score,
        "share": share,
        "percent": percent,
        "signed": signed,
        "km": kilometres,
        "people": people,
        "counted": counted,
        "sentence": capitalised,
    }
    return environment.get_template(name)
