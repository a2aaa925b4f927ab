"""What is known about a plan, in the sentences that the terminal, notebook and dashboard share."""

from collections.abc import Sequence

from districting.model.grouping import Grouping
from districting.model.parameters import Parameters
from districting.model.phrases import counted, people, percent_at_most
from districting.model.plan import Validity

APPROXIMATE = (
    "Not judged: the plan divides some of these units, and each was given whole to one district, "
    "so the figures are approximate. Score it on smaller units, such as blocks (--level block)."
)
BOUND_DOES_NOT_APPLY = (
    "There is no gap: the lower bound holds for complete, balanced plans of k districts."
)
NO_BOUND = "The gap is not known: these units are too many for a lower bound."
FAULTY_BOUND = (
    "The lower bound is above this plan's objective, which is a fault in districting itself. "
    "The plan and its scores stand, but nothing is proved. Please report it."
)


def validity_in_words(validity: Validity, parameters: Parameters) -> str:
    districts = counted(parameters.k, "district")
    band = _band_in_words(parameters)
    locks = " Every lock is kept." if validity.locks_kept else ""
    if validity.valid and validity.contiguous:
        return f"Valid: complete, with {districts}, each contiguous and {band}.{locks}"
    if validity.valid:
        return (
            f"Valid: complete, with {districts}, each {band}.{locks} "
            "Contiguity was not checked, because these units have no borders."
        )
    faults = {
        "some units are in no district": not validity.complete,
        f"it does not have {districts}": not validity.has_k_districts,
        f"not every district is {band}": validity.balanced is False,
        "not every district is contiguous": validity.contiguous is False,
        "not every lock is kept": validity.locks_kept is False,
    }
    if not any(faults.values()):
        return "Not judged on population: its districts elect different numbers of members."
    return f"Not valid: {'; '.join(fault for fault, found in faults.items() if found)}."


def _band_in_words(parameters: Parameters) -> str:
    if parameters.max_range is None:
        return f"within {parameters.epsilon * 100:g}% of equal population"
    if parameters.max_range == 0:
        return "of exactly equal population"
    return f"within {people(parameters.max_range)} of every other"


def gap_in_words(gap: float | None) -> str:
    if gap is None:
        return "The lower bound is zero, so it does not show how near the best this plan is."
    if gap == 0:
        return "No plan can be more compact, by distance to its centres."
    return (
        f"No plan can be more than {percent_at_most(gap)} more compact, by distance to its centres."
    )


def rules_cost_in_words(cost: float, parameters: Parameters, groupings: Sequence[Grouping]) -> str:
    rules = []
    if parameters.splits != "any":
        rules.append(f"keeping {' and '.join(each.plural for each in groupings)} whole")
    if parameters.smooth:
        rules.append("smoothing the borders")
    subject, puts = " and ".join(rules), "put" if len(rules) > 1 else "puts"
    distance = f"{cost:.1%}" if round(cost, 3) > 0 else "no"
    return f"{subject[0].upper()}{subject[1:]} {puts} people {distance} further from their centres."
