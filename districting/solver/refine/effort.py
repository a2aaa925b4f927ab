"""How hard to search. Effort is counted in steps, never seconds, so that plans are reproducible."""

from dataclasses import dataclass

from districting.solver.problem import Problem

_FINE = 300  # Units per district above which a trial costs more, and single units matter less.
_LUMPY = 30  # Below this, trials are cheap and the plan hangs on which units fit together.
_LARGE = 2_000_000  # Units × districts, above which one descent of the whole map takes seconds.


@dataclass(frozen=True)
class Effort:
    """Attributes:
    cells: The size of the coarse problem.
    random_starts: Layouts on it that owe nothing to the LP.
    layout_trials: Changes of centres tried on it.
    finalists: Its layouts that are made into plans.
    roundabout_starts: Further starts, where contiguity is dear.
    heat_trials: Patches redrawn in each round of the race between those plans.
    epoch_trials: Patches redrawn in each epoch of the winner's improvement.
    """

    cells: int
    random_starts: int
    layout_trials: int
    finalists: int
    roundabout_starts: int
    heat_trials: int
    epoch_trials: int


def effort_for(problem: Problem) -> Effort:
    n, k = len(problem.points), problem.k
    density = n / k
    scale = min(1.0, _FINE / density) * min(3.0, max(1.0, _LUMPY / density))
    large = n * k > _LARGE
    return Effort(
        cells=40 * k + 200,
        random_starts=0 if large else 4,
        # A trial's cost grows with k², so past about 50 districts there are fewer of them.
        layout_trials=min(12 * k + 60, 36_000 // k),
        finalists=2 if large else 6,
        roundabout_starts=2 if large else min(36, 4 + 400 // k),
        heat_trials=max(4, int(scale * (3 * k + 30))),
        epoch_trials=max(4, int(scale * (4 * k + 40))),
    )
