"""Units and districts as they are named in a sentence."""

from collections.abc import Sequence

from districting.model.arrays import Ints
from districting.model.phrases import counted, people
from districting.model.units import Units

MOST_NAMED = 10


def describe_units(units: Units, positions: Ints) -> str:
    population = people(units.population[positions].sum())
    ids = listed(units.ids[positions].tolist())
    return f"{counted(len(positions), 'unit')} with {population} ({ids})"


def listed(items: Sequence[str], most: int = MOST_NAMED) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
