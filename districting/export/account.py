"""The one account of a plan. Every view prints it, and works nothing out for itself.

It needs no scores, so that it can follow each edit. A new fact about how a plan was made goes in
its `Origin`, a new test of validity in `Account.checks`, and any other caveat in `main_caveats`.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

from districting.data.census.chambers import OVERLAPPING, has_overlaps
from districting.model.arrays import Ints
from districting.model.grouping import Grouping
from districting.model.origin import Origin
from districting.model.parameters import Parameters
from districting.model.phrases import capitalised, counted, people, share
from districting.model.plan import UNASSIGNED, Validity
from districting.model.settings import (
    per_seat,
    requirement_in_words,
    structure_in_words,
    tolerance_in_words,
)
from districting.model.start import Start
from districting.model.units import Units
from districting.scores.contiguity import links_in_words
from districting.scores.majorities import MajorityChange, changes_since, main_changes
from districting.scores.shares import COST_OF_AIM, ShareCount, count_share

Standing = Literal["valid", "not valid", "not judged"]

_HEADLINES = {"valid": "Valid plan", "not valid": "Not a valid plan", "not judged": "Not judged"}
_LONGEST_SLUG = 60  # Two of them leave a file's name well within any system's limit.


class Check(NamedTuple):
    """A test of validity. `holds` is None where it was not made, and `fault` tells its failure."""

    holds: bool | None
    label: str
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Account:
    """`remarks` are those from reading and drawing the plan."""

    units: Units
    parameters: Parameters
    labels: Ints
    validity: Validity
    origin: Origin
    start: Start | None = None
    remarks: tuple[str, ...] = ()
    groupings: tuple[Grouping, ...] = ()
    own_title: str = ""

    @property
    def district_count(self) -> int:
        return len(set(self.labels.tolist()) - {UNASSIGNED})

    @property
    def title(self) -> str:
        return self.own_title or self.subject

    @property
    def subject(self) -> str:
        return f"{self.units.name}: {counted(self.district_count, 'district')}"

    @property
    def label(self) -> str:
        """Where the plan came from, as a line by itself."""
        return capitalised(self.origin.in_words)

    @property
    def standing(self) -> Standing:
        if self.validity.valid:
            return "valid"
        return "not valid" if any(check.holds is False for check in self.checks) else "not judged"

    @property
    def headline(self) -> str:
        return _HEADLINES[self.standing]

    @property
    def checks(self) -> tuple[Check, ...]:
        validity, parameters = self.validity, self.parameters
        checks = [_check(validity.complete, "complete", "some units are in no district")]
        if self.origin.rounded_to:
            # Any other fault may be the rounding's, and not the plan's.
            return (*checks, Check(None, "Contiguity and balance unknown"))
        if not validity.has_k_districts:
            districts = counted(parameters.k, "district")
            checks.append(_check(False, districts, f"it does not have {districts}"))
        if validity.contiguous is None:
            checks.append(Check(None, "Points have no contiguity"))
        else:
            label = "contiguous"
            if validity.contiguous and validity.crossings:
                label += f" by {counted(len(validity.crossings), 'crossing')}"
            checks.append(_check(validity.contiguous, label, "not every district is contiguous"))
        if validity.balanced is None:
            checks.append(Check(None, "Unequal by design"))
        else:
            label = f"balanced {tolerance_in_words(parameters)}"
            checks.append(_check(validity.balanced, label, f"not every district is {self._band}"))
        if validity.locks_kept is not None:
            label = "Locks kept" if validity.locks_kept else "Locks broken"
            checks.append(Check(validity.locks_kept, label, "not every lock is kept"))
        for name, holds in validity.requirements.items():
            label, fault = requirement_in_words(parameters, name)
            checks.append(Check(holds, capitalised(label) if holds else f"Not met: {label}", fault))
        return tuple(checks)

    @property
    def verdict(self) -> str:
        """Whether the plan is valid, and by what it was judged."""
        links = "" if self.validity.contiguous is None else links_in_words(self.units)
        return f"{self._finding} {links}".strip()

    @property
    def _finding(self) -> str:
        validity = self.validity
        if self.standing == "not valid":
            return f"Not valid: {'; '.join(c.fault for c in self.checks if c.holds is False)}."
        if self.origin.rounded_to:
            return (
                f"Not judged: the plan was rounded to {self.origin.rounded_to}, so its figures are "
                "approximate. It can be judged on smaller units, such as blocks."
            )
        if self.standing == "not judged":
            return "Not judged on population: its districts elect different numbers of members."
        each = f"contiguous and {self._band}" if validity.contiguous else self._band
        sentences = [f"Valid: complete, with {structure_in_words(self.parameters)}, each {each}"]
        if validity.crossings:
            crossings = counted(len(validity.crossings), "crossing")
            sentences.append(f"Contiguity rests on {crossings} of water or another gap")
        if met := [
            requirement_in_words(self.parameters, name)[0]
            for name in validity.requirements
            if name != "nest"
        ]:
            sentences.append(f"Also met: {'; '.join(met)}")
        if validity.locks_kept:
            sentences.append("Every lock is kept")
        if validity.contiguous is None:
            sentences.append("Contiguity was not checked, because these units have no borders")
        return ". ".join(sentences) + "."

    @property
    def problems(self) -> tuple[str, ...]:
        return self.validity.problems

    @property
    def main_caveats(self) -> tuple[str, ...]:
        """Those on the plan as a whole, which no view may hide behind a click."""
        caveats = [self.origin.steering] * bool(self.origin.steered)
        caveats += [count.sentence for count in self.shares if count.required is None]
        caveats += self.origin.caveats
        if has_overlaps(self.units, self.parameters):
            caveats.append(OVERLAPPING)
        if left_out := self.units.population[self.labels == UNASSIGNED].sum():
            caveats.append(
                f"The plan is incomplete: its figures leave out {people(left_out)}, "
                f"{share(left_out / self.units.total_population, beside=0)} of all."
            )
        caveats += [
            f"Majorities differ from the starting plan's. {each.sentence}"
            for each in main_changes(self.majority_changes)
        ]
        return tuple(caveats)

    @property
    def disclosures(self) -> set[str]:
        """The main caveats that tell of the drawing's aims, and of no fault or doubt."""
        costs = [each for each in self.origin.caveats if each.startswith(COST_OF_AIM)]
        return {self.origin.steering, *(count.sentence for count in self.shares), *costs}

    @cached_property
    def shares(self) -> list[ShareCount]:
        numbers = [
            str(number) for number in range(1, max(self.parameters.k, self.labels.max() + 1) + 1)
        ]
        return [
            count_share(self.units, self.labels, numbers, each) for each in self.parameters.shares
        ]

    @cached_property
    def majority_changes(self) -> list[MajorityChange]:
        return changes_since(self.start, self.units, self.labels)

    @property
    def caveats(self) -> tuple[str, ...]:
        """The main ones, and then those on single districts."""
        return (*self.main_caveats, *self.validity.caveats)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was in doubt when the units, the plan, its start, locks and groups were read."""
        found = [note.message for note in self.units.report.warnings]
        found += plan_warnings(self.origin, self.start)
        found += [each for grouping in self.groupings for each in grouping.warnings]
        if within := self.parameters.within:
            found += [f"Parent plan: {each}" for each in within.warnings]
        return tuple(dict.fromkeys(found))

    @property
    def notes(self) -> tuple[str, ...]:
        """The remarks that are neither caveats nor warnings."""
        first = self.origin.first
        told = {*self.caveats, *self.warnings, *first.caveats, *first.warnings}
        remarks = (*self.remarks, *[self.origin.steering] * (not self.units.extras.empty))
        return tuple(remark for remark in remarks if remark not in told)

    @property
    def file_stem(self) -> str:
        """Such as "utah-k4-superseded-119th-congress-rounded", or the title and its faults."""
        origin, first = self.origin, self.origin.first
        words: list[str] = [origin.kind] if origin.base else []
        if first.kind == "enacted":
            words += ["superseded" if first.superseded else "enacted", first.name]
        elif first.kind == "uploaded":
            words += ["from", first.name.rpartition(".")[0] or "a given plan"]
        elif not words:
            words = [first.kind]
        standing = "not-valid" if self.standing == "not valid" else ""
        parts = (_slug(self.units.name), f"k{self.district_count}", _slug(" ".join(words)))
        if named := _slug(self.own_title, ()):
            parts = (named, "", "superseded" * (first.superseded and not origin.base))
        return "-".join(filter(None, (*parts, "rounded" * bool(origin.rounded_to), standing)))

    def to_json(self) -> dict[str, Any]:
        return {
            "title": self.title,
            "origin": self.origin.to_json(),
            "verdict": self.verdict,
            "problems": list(self.problems),
            "caveats": list(self.caveats),
            "warnings": list(self.warnings),
            "majority_changes": [each.to_json() for each in self.majority_changes],
        }

    @property
    def _band(self) -> str:
        parameters, per = self.parameters, per_seat(self.parameters)
        if parameters.max_range is None:
            return f"within {parameters.epsilon * 100:g}% of equal population{per}"
        if parameters.max_range == 0:
            return f"of exactly equal population{per}"
        return f"within {people(parameters.max_range)}{per} of every other"


def plan_warnings(origin: Origin, start: Start | None) -> list[str]:
    """Those of the plan, its start and its locks, which are known before it is drawn."""
    inherited = (*origin.first.caveats, *origin.first.warnings) if origin.base else ()
    of_locks = [each for each in (start.warnings if start else ()) if each not in inherited]
    return [*origin.warnings, *(f"Starting plan: {each}" for each in inherited), *of_locks]


def _check(holds: bool, label: str, fault: str) -> Check:
    return Check(holds, capitalised(label) if holds else f"Not {label}", fault)


def _slug(text: str, left_out: tuple[str, ...] = ("the", "of")) -> str:
    words = (word for word in re.split(r"[\W_]+", text.lower()) if word and word not in left_out)
    return "-".join(words).encode()[:_LONGEST_SLUG].decode(errors="ignore").strip("-")
