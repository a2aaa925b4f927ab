"""The check that every plan passes through. It shares no code with the search."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import connected_components

from districting.model.adjacency import symmetric_matrix
from districting.model.arrays import Ints
from districting.model.parameters import Parameters
from districting.model.phrases import counted, people, percent
from districting.model.plan import UNASSIGNED, Validity
from districting.model.units import Units

# Forgives rounding in population / ideal, and is far less than one person anywhere.
ROUNDING = 1e-12
IDS_NAMED = 10


def check(units: Units, labels: Ints, names: Sequence[str], parameters: Parameters) -> Validity:
    """Whether every unit is in one of k balanced, contiguous districts, and if not, why not."""
    labels = np.asarray(labels)
    if labels.shape != (len(units),) or labels.min() < UNASSIGNED or labels.max() >= len(names):
        raise ValueError("labels must give each unit a position in names, or UNASSIGNED.")
    unassigned = _unassigned(units, labels)
    miscounted = _miscounted(labels, names, parameters.k)
    unbalanced = _unbalanced(units, labels, names, parameters)
    broken = [] if units.adjacency is None else _broken(units, units.adjacency.edges, labels, names)
    return Validity(
        complete=not unassigned,
        has_k_districts=not miscounted,
        balanced=not unbalanced,
        contiguous=None if units.adjacency is None else not broken,
        problems=(*unassigned, *miscounted, *unbalanced, *broken),
    )


def _unassigned(units: Units, labels: Ints) -> list[str]:
    left_out = labels == UNASSIGNED
    if not left_out.any():
        return []
    return [f"No district holds {_describe(units, np.flatnonzero(left_out))}."]


def _miscounted(labels: Ints, names: Sequence[str], k: int) -> list[str]:
    sizes = np.bincount(labels[labels != UNASSIGNED], minlength=len(names))
    problems = [
        f"District {name} has no units."
        for name, size in zip(names, sizes, strict=True)
        if size == 0
    ]
    if (found := int(np.count_nonzero(sizes))) != k:
        problems.append(f"The plan has {counted(found, 'district')}, not {k}.")
    return problems


def _unbalanced(
    units: Units, labels: Ints, names: Sequence[str], parameters: Parameters
) -> list[str]:
    assigned = labels != UNASSIGNED
    totals = np.bincount(labels[assigned], units.population[assigned], len(names))
    ideal = units.total_population / parameters.k
    deviations = totals / ideal - 1 if ideal else np.zeros(len(names))
    return [
        f"District {name} has {people(total)}, "
        f"{percent(abs(deviation), beside=parameters.epsilon)} "
        f"{'above' if deviation > 0 else 'below'} the ideal of {ideal:,.0f}; "
        f"ε allows {parameters.epsilon * 100:g}%."
        for name, total, deviation in zip(names, totals, deviations, strict=True)
        if not abs(deviation) <= parameters.epsilon + ROUNDING
    ]


def _broken(units: Units, edges: Ints, labels: Ints, names: Sequence[str]) -> list[str]:
    inside = edges[labels[edges[:, 0]] == labels[edges[:, 1]]]
    _, piece_of = connected_components(symmetric_matrix(inside, len(units)), directed=False)
    problems = []
    for district, name in enumerate(names):
        members = np.flatnonzero(labels == district)
        pieces, piece, sizes = np.unique(piece_of[members], return_inverse=True, return_counts=True)
        if len(pieces) > 1:
            main = np.lexsort((sizes, np.bincount(piece, units.population[members])))[-1]
            problems.append(
                f"District {name} is in {len(pieces)} pieces. Cut off from its main part: "
                f"{_describe(units, members[piece != main])}."
            )
    return problems


def _describe(units: Units, positions: Ints) -> str:
    named = units.ids[positions[:IDS_NAMED]]
    rest = f" and {len(positions) - IDS_NAMED:,} more" if len(positions) > IDS_NAMED else ""
    population = people(units.population[positions].sum())
    return f"{counted(len(positions), 'unit')} with {population} ({', '.join(named)}{rest})"
