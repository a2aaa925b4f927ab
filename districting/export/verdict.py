"""What is known about a plan, in the sentences that the terminal, notebook and dashboard share."""

from districting.model.parameters import Parameters
from districting.model.phrases import counted, percent_at_most
from districting.model.plan import Validity


def validity_in_words(validity: Validity, parameters: Parameters) -> str:
    districts = counted(parameters.k, "district")
    band = f"within {parameters.epsilon * 100:g}% of equal population"
    if validity.valid and validity.contiguous:
        return f"Valid: complete, with {districts}, each contiguous and {band}."
    if validity.valid:
        return (
            f"Valid: complete, with {districts}, each {band}. "
            "Contiguity was not checked, because these units have no borders."
        )
    faults = {
        "some units are in no district": not validity.complete,
        f"it does not have {districts}": not validity.has_k_districts,
        f"not every district is {band}": not validity.balanced,
        "not every district is contiguous": validity.contiguous is False,
    }
    return f"Not valid: {'; '.join(fault for fault, found in faults.items() if found)}."


def gap_in_words(gap: float | None, validity: Validity) -> str:
    if not (validity.complete and validity.has_k_districts and validity.balanced):
        return "There is no gap: the lower bound holds for complete, balanced plans of k districts."
    if gap is None:
        return "The lower bound is zero, so it does not show how near the best this plan is."
    if gap == 0:
        return "No plan can be more compact, by this measure."
    return f"No plan can be more than {percent_at_most(gap)} more compact, by this measure."
