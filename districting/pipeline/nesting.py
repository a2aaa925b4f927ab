"""`nest`: the parents are drawn first, by the same rules, and then each one's districts.

Where units are so large that a parent cannot be divided, the districts are drawn first instead.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from districting.geometry.aggregate import aggregate_units
from districting.geometry.outlines import outlines_of
from districting.model.arrays import Floats, Ints
from districting.model.errors import InputError, NoPlanError
from districting.model.parameters import Parameters
from districting.model.requirements import Districts, Parents
from districting.model.start import FREE, Start
from districting.pipeline.apportioning import packed
from districting.pipeline.evaluate import numbered
from districting.pipeline.run import Run
from districting.scores.seats import in_order, parent_parameters, parents_of, seats_of

# A parent is drawn this far inside the band, in typical units, so that there are ways to divide it.
_MARGIN, _LEAST_SHARE, _MOST_SHARE = 0.3, 0.3, 0.9
_SHARE_OF_MEAN = 0.8
# At least this: each border of a parent is also a district's, which can do nothing about it.
_SMOOTH = 0.5
_JOINED = (
    "Some parents could not be divided, so the districts were drawn first and then joined. The "
    "rules did not shape the parents."
)

Search = Callable[[Run], Run]


def nested(run: Run, search: Search) -> Run:
    """The first valid plan, or else that of the last try which gave any."""
    parameters, seats, found = run.parameters, require_nestable(run), None
    assert parameters.nest
    groups = parents_of(run.district_names, seats, parameters.nest)
    if outlines_of(run.units) is not None and not parameters.least_change:
        run = replace(run, parameters=replace(parameters, smooth=max(parameters.smooth, _SMOOTH)))
    for attempt in _attempts(run, groups, seats):
        try:
            below = _named(attempt(run, search))
        except (InputError, NoPlanError) as error:  # A narrower band may not suit `within`.
            failure = error
            continue
        # The plan without the rules had the same parents, so it does not show what they cost.
        found = replace(below.with_stages(rules=None), parameters=parameters, parents=None)
        if found.is_valid:
            break
        run = replace(run, units=found.units, timings=found.timings)
    if found is None:
        raise failure
    return found


def _attempts(run: Run, groups: Ints, seats: Floats) -> Iterator[Callable[[Run, Search], Run]]:
    """Names or given parents tie districts together, so those cannot be joined freely."""
    first, *others = (partial(_parents_first, groups, seats, share) for share in _shares(run))
    yield first
    if not (run.start or run.parameters.districts or run.parameters.within):
        yield _districts_first
    yield from others


def _parents_first(groups: Ints, seats: Floats, share: float, run: Run, search: Search) -> Run:
    above = search(_for_parents(run, groups, share))
    assert above.labels is not None
    run = replace(run, units=above.units, timings=above.timings)
    return search(_for_districts(run, above.labels, groups, seats))


def _districts_first(run: Run, search: Search) -> Run:
    """Balanced districts make balanced parents, so each counts only as its seats."""
    asked, names = run.parameters, run.district_names
    below = search(replace(run, parameters=replace(asked, nest=None)))
    assert below.labels is not None
    labels, count = numbered(below.units, below.labels, asked.k)[0], parent_parameters(asked).k
    districts = aggregate_units(below.units, labels, names)
    districts = replace(districts, population=seats_of(below.units, labels, names, asked))
    above = search(Run(districts, Parameters(count, epsilon=0, seed=asked.seed), stop=run.stop))
    assert above.labels is not None
    parents = numbered(districts, above.labels, count)[0]
    return replace(below, labels=labels, names=names, parents=parents).with_notes(_JOINED)


def _shares(run: Run) -> tuple[float, ...]:
    """The parents' share of the tolerance, in each try. A repair first keeps them as they are."""
    population, total = run.units.population, run.units.total_population
    lower, upper = run.parameters.band(total)
    margin = _MARGIN * (population @ population / total) / ((upper - lower) / 2 + 1e-9)
    share = float(np.clip(1 - margin, _LEAST_SHARE, _MOST_SHARE))
    if run.parameters.least_change:
        return 1.0, share, share / 2
    return share, share / 2, (1 + share) / 2, 1.0


def require_nestable(run: Run) -> Floats:
    """(k,) each district's seats, such that by name they fall into whole parents."""
    parameters, start, names, nest = (
        run.parameters,
        run.start,
        run.district_names,
        run.parameters.nest,
    )
    assert nest
    seats, count = parameters.seat_counts, round(parameters.seat_total / nest)
    if parameters.districts and parameters.districts.sites:
        raise InputError(
            "--nest cannot draw parents for districts with sites. Use --within instead."
        )
    if start and start.labels is not None:
        seats = seats_of(run.units, start.home, names, parameters)
    elif parameters.has_mixed_seats and parameters.districts is None:
        due = np.full(count, float(nest))
        if (groups := packed(seats, np.full(len(seats), FREE), due, due, due)) is None:
            raise InputError(
                f"The seats do not add up: districts of {parameters.seats} cannot form parents of "
                f"{nest} seats each. Change --nest, or --seats."
            )
        seats = seats[np.argsort(groups, kind="stable")][np.argsort(in_order(names))]
    if (np.bincount(parents_of(names, seats, nest), seats) != nest).any():
        raise InputError(
            f"In the order of their names, the districts do not fall into parents of {nest} seats "
            "each. Rename them, or give the parents as a plan with --within."
        )
    return seats


def _for_parents(run: Run, groups: Ints, share: float) -> Run:
    asked, start = run.parameters, run.start
    mean = asked.mean_deviation
    parameters = replace(
        parent_parameters(asked),
        epsilon=asked.epsilon * share,
        max_range=asked.max_range and int(asked.max_range * share),
        mean_deviation=mean and mean * (share if share == 1 else share * _SHARE_OF_MEAN),
        keep_apart=asked.keep_apart,
    )
    if start:
        up, names = np.append(groups, FREE), tuple(map(str, range(1, parameters.k + 1)))
        labels = None if start.labels is None else up[start.home]
        start = Start(labels, names, up[start.locks])
    homes = len(asked.keep_apart.names) if asked.keep_apart else 0
    each = max(int(np.bincount(groups).min()), -(-homes // parameters.k))
    return replace(run, parameters=parameters, start=start, names=(), homes_each=each)


def _for_districts(run: Run, parents: Ints, groups: Ints, seats: Floats) -> Run:
    asked, names, count = run.parameters, run.district_names, groups.max() + 1
    is_named = run.start is not None or asked.districts is not None
    if not is_named:
        parents = numbered(run.units, parents, count)[0]
        groups = _hosts(run, parents, np.bincount(groups))[groups]
    within = Parents(tuple(map(str, range(1, count + 1))), tuple(parents.tolist()))
    table = Districts(names, tuple(seats.tolist()))
    parameters = replace(asked, nest=None, seats=None, districts=table, within=within)
    return replace(run, parameters=parameters, names=names, parents=groups, keeps_parents=is_named)


def _named(run: Run) -> Run:
    """Numbered parent by parent, and lettered if their seats differ."""
    assert run.parents is not None and run.labels is not None
    if run.keeps_parents:
        return run
    order = np.argsort(run.parents, kind="stable")
    names = _lettered(run.parents[order]) if run.parameters.has_mixed_seats else run.names
    return replace(run, labels=np.argsort(order)[run.labels], names=names)


def _hosts(run: Run, parents: Ints, divisions: Ints) -> Ints:
    """A parent for each set of districts. Those with most homes, then the widest, get the most."""
    units, homes = run.units, run.parameters.keep_apart
    spread = [units.points[parents == p].var(axis=0).sum() for p in range(len(divisions))]
    housed = np.bincount(parents[homes.positions(units) if homes else []], minlength=len(divisions))
    return np.lexsort((spread, housed))[np.argsort(np.argsort(divisions, kind="stable"))]


def _lettered(groups: Ints) -> tuple[str, ...]:
    """1, 2A, 2B, 3, …: the number is the parent's."""
    places, sizes = np.arange(len(groups)) - np.searchsorted(groups, groups), np.bincount(groups)
    return tuple(
        f"{group + 1}"
        + ("" if sizes[group] == 1 else chr(65 + place) if sizes[group] <= 26 else f"-{place + 1}")
        for group, place in zip(groups.tolist(), places.tolist(), strict=True)
    )
