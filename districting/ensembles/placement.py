"""Where one plan falls in a sample, and the words for it. Every view prints these."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from districting.ensembles.measures import Measure, Scored
from districting.ensembles.summary import Summary
from districting.export.account import Account
from districting.model.arrays import Floats
from districting.model.phrases import capitalised, share

TAIL = 0.01  # A plan is an outlier where at most this share of the sample goes as far.
SAME = 1e-6  # Closer values are equal: the sample's are kept in single precision.
# A rank's distance is in its own standard deviations, but under a point of share is no difference.
_LEAST_SPREAD = 0.01
MEANING = (
    f"An outlier is a plan that is more extreme than {1 - TAIL:.0%} of the sample, on one side. "
    "That shows that it is unlike random plans under these rules. It does not show why, nor intent "
    "or illegality: the Voting Rights Act, communities, old borders or an optimiser's own aims can "
    "each cause it. Nor is an ordinary plan thereby fair. Of many measures, one may stand out by "
    "chance."
)


class Position(NamedTuple):
    """The shares of the sample that are `below` and `above` the plan's value.

    For a ranked measure, the value is the distance of the shares from the sample's medians.
    """

    measure: Measure
    value: float
    below: float
    above: float

    @property
    def is_outlier(self) -> bool:
        return max(self.below, 0 if self.measure.ranked else self.above) >= 1 - TAIL

    @property
    def in_words(self) -> str:
        if self.measure.ranked:
            return f"further from the medians than {_part(self.below)}"
        if (equal := 1 - self.below - self.above) > max(self.below, self.above):
            return f"the same as {_part(equal)}"
        if self.below >= self.above:
            return f"higher than {_part(self.below)}"
        return f"lower than {_part(self.above)}"


@dataclass(frozen=True, eq=False, repr=False)
class Placement:
    """What `Ensemble.place` returns. `remarks` are on the plan and its votes."""

    summary: Summary
    account: Account
    values: Scored
    remarks: tuple[str, ...]

    @cached_property
    def positions(self) -> dict[str, Position]:
        return {measure.name: self._position(measure) for measure in self.summary.measures}

    @property
    def why_no_verdict(self) -> str:
        if not self.account.validity.complete:
            return "the plan leaves out some units, and the sample's plans do not"
        return "" if self.summary.converged else "the sample cannot be relied on yet"

    @property
    def outliers(self) -> tuple[str, ...] | None:
        """The names of the measures in which the plan is one. None while there is no verdict."""
        if self.why_no_verdict:
            return None
        return tuple(name for name, position in self.positions.items() if position.is_outlier)

    @property
    def caveats(self) -> tuple[str, ...]:
        """Those on the comparison, beyond the account's."""
        splits = self.positions.get("county_splits")
        if self.summary.design.kept_whole or splits is None or splits.above < 1 - TAIL:
            return self.remarks
        unlike = "The plan keeps counties whole far more than the sample. For plans more like it, "
        return (*self.remarks, unlike + "sample with few splits.")

    @property
    def verdict(self) -> str:
        if self.outliers is None:
            return f"No verdict: {self.why_no_verdict}."
        found: dict[bool, list[str]] = {True: [], False: []}
        for topic, words in self._topics.items():
            on_topic = [p for p in self.positions.values() if p.measure.topic == topic]
            if unusual := [_short(p.measure) for p in on_topic if p.is_outlier]:
                found[True].append(f"{words} ({', '.join(unusual)})")
            elif on_topic:
                found[False].append(words)
        outlier, ordinary = (_joined(found[each]) for each in (True, False))
        if not outlier:
            return f"This plan is ordinary in {ordinary}."
        return f"This plan is an outlier in {outlier}." + f" It is ordinary in {ordinary}." * bool(
            ordinary
        )

    @property
    def table(self) -> pd.DataFrame:
        """By measure: the plan's `value`, the shares `below` and `above` it, and `outlier`."""
        table = pd.DataFrame(list(self.positions.values()), list(self.positions))
        flags = None if self.outliers is None else table.index.isin(self.outliers)
        return table.drop(columns="measure").assign(outlier=flags)

    def __repr__(self) -> str:
        return f"<Placement of {self.account.origin.in_words}. {self.verdict}>"

    @property
    def _topics(self) -> dict[str, str]:
        shape = "shape and splits" if self.summary.scorer.groupings else "shape"
        return {"votes": "votes", "groups": "minority shares", "shape": shape}

    def _position(self, measure: Measure) -> Position:
        sample, value = self.summary.values[measure.name], self.values[measure.name]
        if measure.ranked:
            medians, spread = np.median(sample, axis=0), sample.std(axis=0).clip(_LEAST_SPREAD)
            sample, value = (
                np.linalg.norm((v - medians) / spread, axis=1) for v in (sample, value)
            )
        below, above = (sample < value - SAME).mean(), (sample > value + SAME).mean()
        return Position(measure, value.item(), float(below), float(above))


def figures_table(summary: Summary, placement: Placement | None) -> pd.DataFrame:
    """Text, with a row for each measure. The plan's standing waits for the verdict."""
    rows = []
    for measure in summary.measures:
        row, values = {"Measure": measure.label}, summary.values[measure.name]
        if placement:
            own = placement.values[measure.name]
            row["This plan"] = "" if measure.ranked else format(own.item(), measure.form)
        row["Median"], row[f"Middle {1 - 2 * TAIL:.0%}"] = _spread(measure, values)
        if placement and placement.outliers is not None:
            position = placement.positions[measure.name]
            row["Standing"] = capitalised("outlier: " * position.is_outlier + position.in_words)
        rows.append(row)
    return pd.DataFrame(rows)


def _spread(measure: Measure, values: Floats) -> tuple[str, str]:
    if measure.ranked:
        return "", ""
    found = np.quantile(values, [TAIL, 0.5, 1 - TAIL], method="inverted_cdf")
    low, median, high = (format(value, measure.form) for value in found)
    return median, f"{low} to {high}"


def _part(fraction: float) -> str:
    if fraction in (0, 1):
        return "every plan" if fraction else "no plan"
    return f"{share(fraction, beside=1 - TAIL)} of plans"


def _short(measure: Measure) -> str:
    if measure.topic == "votes":
        return {"seats": "seats", "votes": "districts' shares"}.get(
            measure.name
        ) or measure.label.lower()
    return measure.label if measure.ranked else measure.label[0].lower() + measure.label[1:]


def _joined(items: list[str]) -> str:
    return " and in ".join(filter(None, [", in ".join(items[:-1]), *items[-1:]]))
