"""The districts that meet a share, counted apart from the search, and the most that can."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from districting.model import phrases
from districting.model.arrays import Bools, Floats, Ints
from districting.model.errors import InputError
from districting.model.shares import Share
from districting.model.units import Units
from districting.scores.sums import by_district

# Sums of floats must never make a possible aim look impossible.
SLACK = 1e-9
# The start of the caveat that compares a plan with the one drawn without its shares.
COST_OF_AIM = "What the aim cost:"


@dataclass(frozen=True, eq=False)
class ShareCount:
    """
    Attributes:
        names, shares: (k,) each district's. A share is NaN where its denominator is 0.
    """

    share: Share
    names: tuple[str, ...]
    shares: Floats

    @property
    def meets(self) -> Bools:
        return self.share.is_met(self.shares)

    @property
    def count(self) -> int:
        return int(self.meets.sum())

    @property
    def required(self) -> int | None:
        return self.share.required(len(self.names))

    @property
    def is_met(self) -> bool:
        return self.count >= (self.required or 0)

    @property
    def sentence(self) -> str:
        asked = "as many as could be found" if self.required is None else f"{self.required:,}"
        return (
            f"{self.count:,} of {phrases.counted(len(self.names), 'district')} "
            f"{'has' if self.count == 1 else 'have'} {self.share.condition}; the aim was {asked}."
        )

    def to_json(self) -> dict[str, Any]:
        """An entry of summary.json's `shares`."""
        return {
            "share": str(self.share),
            "required": self.required,
            "count": self.count,
            "met": self.is_met,
            "districts": [name for name, met in zip(self.names, self.meets, strict=True) if met],
            "by_district": {
                name: None if np.isnan(value) else value
                for name, value in zip(self.names, self.shares.tolist(), strict=True)
            },
        }


def count_share(units: Units, labels: Ints, names: Sequence[str], share: Share) -> ShareCount:
    part, whole = (by_district(labels, values, len(names)) for values in share.columns(units))
    shares = np.divide(part, whole, out=np.full(len(names), np.nan), where=whole > 0)
    return ShareCount(share, tuple(names), shares)


def most_possible(units: Units, share: Share, lower: Floats, upper: Floats) -> int:
    """No plan has more districts that meet the share, even with units cut and no contiguity.

    Districts that each meet a limit meet it together, so they hold no more people than the largest
    set of units that does.

    Args:
        lower, upper: (k,) the fewest and the most people that each district may have.
    """
    part, whole = share.columns(units)
    people = min(
        _most_people(part - max(share.low, 0) * whole, units.population),
        _most_people(share.high * whole - part, units.population) if share.high <= 1 else np.inf,
    )
    # c districts hold the c smallest minimums at least, and all that the others have no room for.
    no_room = min(units.total_population - upper.sum(), 0) + np.cumsum(np.sort(upper))
    needed = np.maximum(np.cumsum(np.sort(lower)), no_room)
    return int((needed <= people * (1 + SLACK)).sum())


def require_possible(units: Units, share: Share, lower: Floats, upper: Floats) -> None:
    """Refuse columns that cannot be used, and a number of districts that no plan has."""
    k, most = len(lower), most_possible(units, share, lower, upper)
    required, instead = share.required(k) or 0, f"'{replace(share, count=None)}'"
    if required > k:
        raise InputError(
            f"The share '{share}' asks for {required:,} districts, and the plan has {k:,}. "
            f"Ask for fewer, or for as many as can be found: {instead}."
        )
    if required > most:
        part, whole = share.columns(units)
        enough = f"at most {phrases.counted(most, 'such district')}" if most else "no such district"
        cure = f"Ask for fewer, or for as many as can be found: {instead}."
        raise InputError(
            f"No plan has {share.words}. The share in all is "
            f"{phrases.share(part.sum() / whole.sum())}, and the units have the people for "
            f"{enough} of {k:,}, whatever their shapes. "
            + (cure if most else "Change the limit, or use more districts or smaller units.")
        )


def _most_people(surplus: Floats, population: Floats) -> float:
    """In units, or parts of them, whose surpluses add up to 0 or more: a fractional knapsack."""
    is_short = (surplus < 0) & (population > 0)
    cost, people = -surplus[is_short], population[is_short]
    order = np.argsort(cost / people)
    spent, taken = (np.concatenate([[0], np.cumsum(each[order])]) for each in (cost, people))
    budget = surplus[surplus > 0].sum() + SLACK * population.sum()
    return float(population[~is_short].sum() + np.interp(budget, spent, taken))
