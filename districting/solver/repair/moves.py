"""Moving units across a border without breaking a district or a lock."""

import heapq

import numpy as np

from districting.model.arrays import Ints
from districting.solver.repair.problem import RepairProblem
from districting.solver.runtime.compiled import strict_kernel

# Units searched for a way round a unit before it is taken to hold its district together.
_LONGEST_DETOUR = 1000
# Each layer of units behind the old border ranks this much later, so that no finger grows.
_DEPTH_RANK = 0.05
# A transfer ends after this many units in a row were too populous for what is left of it.
_MISSES = 12


@strict_kernel
def bundle_of(problem: RepairProblem, labels: Ints, unit: int, seen: Ints, bundle: Ints) -> int:
    """Put in `bundle` a unit and the units that its leaving would cut off. Returns how many.

    Returns 0 if a locked unit or the whole district would go. One search spreads from each of the
    unit's neighbours. Searches that meet merge, and the last one still going is the main piece.
    `seen` is scratch space, all -1 between calls.
    """
    starts, heads, own = problem.starts, problem.heads, labels[unit]
    bundle[0], seen[unit], head, tail = unit, 0, 1, 1
    if not problem.contiguous:
        seen[unit] = -1
        return 1
    for other in heads[starts[unit] : starts[unit + 1]]:
        if labels[other] == own:
            bundle[tail], seen[other] = other, tail
            tail += 1
    merged, waiting, going = np.arange(tail), np.ones(tail, np.int64), tail - 1
    main = going
    while going > 1 and tail < _LONGEST_DETOUR:
        visited = bundle[head]
        head, main = head + 1, merged[seen[visited]]
        for other in heads[starts[visited] : starts[visited + 1]]:
            if labels[other] != own or other == unit:
                continue
            if seen[other] < 0:
                bundle[tail], seen[other] = other, main
                tail += 1
                waiting[main] += 1
            elif merged[seen[other]] != main:
                met = merged[seen[other]]
                waiting[main] += waiting[met]
                going -= 1
                for search in range(len(merged)):
                    if merged[search] == met:
                        merged[search] = main
        waiting[main] -= 1
        going -= waiting[main] == 0
    if going == 1:
        main = merged[seen[bundle[head]]]
    size, allowed = 0, going <= 1 and tail > 1
    for position in range(tail):
        member = bundle[position]
        if merged[seen[member]] != main:
            bundle[size], allowed = member, allowed and not problem.locked[member]
            size += 1
        seen[member] = -1
    return size if allowed else 0


@strict_kernel
def transfer(
    problem: RepairProblem, labels: Ints, source: int, target: int, cost: int, people: float
) -> tuple[float, bool]:
    """Move up to `people` at up to `cost` each, taking first the units that shorten the border.

    Returns the people moved, and whether any unit was passed over only for being too populous.
    """
    n, starts, heads, home = len(labels), problem.starts, problem.heads, problem.home
    seen, bundle, depths = np.full(n, -1), np.empty(n, np.int64), np.zeros(n, np.int64)
    changed = [unit for unit in range(n) if labels[unit] == source]
    queue = [(0.0, 0)]
    queue.pop()
    moved, misses, too_populous, left = 0.0, 0, False, len(changed)
    while misses < _MISSES and moved < people and left > 1:
        for unit in changed:
            own_cost = int(home[unit] == source) - int(home[unit] == target)
            towards = behind = total = 0.0
            for arc in range(starts[unit], starts[unit + 1]):
                total += problem.lengths[arc]
                towards += problem.lengths[arc] * (labels[heads[arc]] == target)
                behind += problem.lengths[arc] * (labels[heads[arc]] == source)
            if towards > 0 and own_cost <= cost and not problem.locked[unit]:
                rank = own_cost + (behind - towards) / total + _DEPTH_RANK * depths[unit]
                heapq.heappush(queue, (rank, unit))
        changed.clear()
        if not queue:
            break
        unit = heapq.heappop(queue)[1]
        size = bundle_of(problem, labels, unit, seen, bundle) if labels[unit] == source else 0
        weight = 0.0
        for member in bundle[:size]:
            weight += problem.population[member]
        if moved + weight > people:
            misses, too_populous = misses + 1, True
            continue
        moved, left, misses = moved + weight, left - size, misses * (weight == 0)
        for member in bundle[:size]:
            labels[member] = target
        for member in bundle[:size]:
            for other in heads[starts[member] : starts[member + 1]]:
                if labels[other] == source:
                    depths[other] = depths[other] or depths[unit] + 1
                    changed.append(other)
    return moved, too_populous
