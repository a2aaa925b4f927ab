"""The report's tables of race, voting age, votes and other columns."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from districting.export.result import Result
from districting.export.tables import vote_columns
from districting.model.errors import InputError
from districting.scores.columns import Column, Election, describe_columns, find_elections, shares
from districting.scores.votes import VoteScores, score_votes

HEADINGS = {
    "population": "Population",
    "voting age": "People of voting age",
    "votes": "Votes",
    "other": "Other totals",
}
# More would not fit across a printed page.
MOST_COLUMNS = 10

# A figure, and the share that it is or "".
Cell = tuple[str, str]


@dataclass(frozen=True)
class TotalsTable:
    heading: str
    labels: list[str]
    rows: list[tuple[Cell, ...]]


@dataclass(frozen=True)
class Outcome:
    label: str
    parties: tuple[str, str]
    scores: VoteScores


def totals_tables(result: Result, chosen: list[str]) -> list[TotalsTable]:
    """The chosen columns, or else the main ones of race and voting age."""
    counts = result.totals()
    fractions = shares(counts, result.scores.by_district.POPULATION)
    columns = describe_columns(counts.columns)
    shown = [columns[name] for name in chosen] or [
        each for each in columns.values() if each.is_main
    ]

    def cell(column: Column, district: int) -> Cell:
        count = counts[column.name].iloc[district]
        share = fractions[column.name].iloc[district] if column.whole else None
        form = ",.0f" if abs(count) >= 100 or count % 1 == 0 else ",.2f"
        return "–" if pd.isna(count) else format(count, form), "" if pd.isna(
            share
        ) else f"{share:.1%}"

    tables = []
    for topic, heading in HEADINGS.items():
        own = [column for column in shown if column.topic == topic]
        labels = [column.label.replace(", voting age", "") for column in own]
        cells = [[cell(column, row) for row in range(len(counts))] for column in own]
        tables += _to_fit(heading, labels, cells)
    return tables


def vote_tables(found: list[Outcome]) -> list[TotalsTable]:
    """The first party's share of each district, in each election."""
    if not found:
        return []
    cells = [
        [("–" if np.isnan(share) else f"{share:.1%}", "") for share in outcome.scores.shares]
        for outcome in found
    ]
    return _to_fit(f"Vote for {found[0].parties[0]}", [each.label for each in found], cells)


def _to_fit(heading: str, labels: list[str], columns: list[list[Cell]]) -> list[TotalsTable]:
    """In tables of about equal width."""
    if not labels:
        return []
    return [
        TotalsTable(
            heading,
            [labels[at] for at in some],
            list(zip(*(columns[at] for at in some), strict=True)),
        )
        for some in np.array_split(np.arange(len(labels)), -(-len(labels) // MOST_COLUMNS))
    ]


def outcomes(result: Result, votes: tuple[str, str] | None) -> list[Outcome]:
    """Of the two given columns, or else of every election whose columns are known and complete."""
    known = find_elections(result.units.extras.columns)
    if votes is not None:
        pair = vote_columns(result.units, votes)
        known = [each for each in known if {each.first, each.second} == set(pair)]
        if not known:
            return [_outcome(result, Election(" and ".join(pair), *pair), pair)]
    found = []
    for election in known:
        with suppress(InputError):
            found.append(_outcome(result, election, ("Democrats", "Republicans")))
    return found


def _outcome(result: Result, election: Election, parties: tuple[str, str]) -> Outcome:
    totals = result.totals([election.first, election.second])
    return Outcome(election.label, parties, score_votes(*totals.to_numpy(float).T))
