"""Parameters as they read in a sentence."""

from collections import Counter
from typing import Any

from districting.model.file_names import without_folder
from districting.model.parameters import DEFAULTS, OPTIONS, REQUIREMENTS, Parameters
from districting.model.phrases import counted, people
from districting.model.shares import Share

_METHODS = {
    "refined": "refined method",
    "spectral": "the paper's method",
    "kmeans": "k-means baseline",
}
_SYMBOLS = {"alpha": "α", "beta": "β", "epsilon": "ε", "phi": "φ"}
# A parameter that is not here is told by its name and its value.
_PHRASES = {
    "splits": "{} splits",
    "smooth": "smoothness {}",
    "alpha": "weight on distance α = {}",
    "beta": "reach β = {}",
    "phi": "centres dropped φ = {}",
    "least_change": "least change",
}
_DEMANDS = ("k", "epsilon", "max_range", *REQUIREMENTS)
# What each further requirement asks, and how a plan fails it.
_REQUIREMENTS = {
    "mean_deviation": ("mean deviation within {}", "the mean deviation is above {}"),
    "keep_apart": ("{} kept apart", "not all of the {} are kept apart"),
    "within": ("inside {}", "not every district is inside one of the {}"),
    "nest": ("nested by {} seats", "the districts do not form contiguous parents of {} seats"),
    "share": ("{}", "it does not have {}"),
}


def demands_in_words(parameters: Parameters) -> str:
    """What a plan is judged by."""
    words = f"{counted(parameters.k, 'district')} balanced {tolerance_in_words(parameters)}"
    further = (name for name in _REQUIREMENTS if getattr(parameters, name) is not None)
    return ", ".join([words, *(requirement_in_words(parameters, name)[0] for name in further)])


def requirement_in_words(parameters: Parameters, name: str) -> tuple[str, str]:
    asked, fault = _REQUIREMENTS[name]
    value = value_in_words(name, getattr(parameters, name))
    return asked.format(value), fault.format(value)


def structure_in_words(parameters: Parameters) -> str:
    """Such as "16 districts and 30 seats (7 of 1, 4 of 2, 5 of 3)"."""
    words, counts = counted(parameters.k, "district"), Counter(sorted(parameters.seat_counts))
    if len(counts) > 1:
        sizes = ", ".join(f"{count} of {seats:g}" for seats, count in counts.items())
        words += f" and {parameters.seat_total:,.10g} seats"
        words += f" ({sizes})" if len(counts) < 4 and parameters.seats else ""
    elif parameters.seat_unit != 1:
        words += f" of {parameters.seat_unit:,.10g} seats each"
    if parameters.nest and parameters.seat_total % parameters.nest:
        words += f", nested by {parameters.nest}"
    elif parameters.nest:
        words += f", nested in {counted(parameters.seat_total / parameters.nest, 'parent')}"
    return words


def search_in_words(parameters: Parameters) -> str:
    """The method, and every setting that tells this search from another for the same demands."""
    parts = [_METHODS[parameters.method]]
    if parameters.method == "refined" and not parameters.has_rules:
        parts.append("no rules")
    for name, value in vars(parameters).items():
        if name not in (*_DEMANDS, *OPTIONS, "method") and value != DEFAULTS[name]:
            phrase = _PHRASES.get(name, short_name(name) + " {}")
            parts.append(phrase.format(value_in_words(name, value)))
    return ", ".join(parts + [f"option {parameters.option}"] * (parameters.options > 1))


def shortfall(asked: Parameters, found: int) -> str:
    return (
        f"Only {found} of the {asked.options} options could be found that differ by "
        f"{value_in_words('differ', asked.differ)}. A smaller difference, or looser criteria, may "
        "give more."
    )


def tolerance_in_words(parameters: Parameters) -> str:
    if parameters.max_range is None:
        words = f"within ±{value_in_words('epsilon', parameters.epsilon)}"
    else:
        words = f"to {people(parameters.max_range)}" if parameters.max_range else "exactly"
    return words + per_seat(parameters)


def per_seat(parameters: Parameters) -> str:
    """Ends a phrase on balance, where seats make a difference to it."""
    in_people = parameters.max_range is not None and parameters.seat_unit != 1
    return " per seat" if parameters.has_mixed_seats or in_people else ""


def value_in_words(name: str, value: Any) -> str:
    match name:
        case _ if value is None and name != "beta":
            return "none"
        case "epsilon" | "mean_deviation" | "differ":
            return f"{100 * value:g}%"
        case "beta" if not value:
            return "auto"
        case "max_range":
            return people(value)
        case "share":
            return " and ".join(Share.parse(text).words for text in value)
        case "keep_whole":
            return ", ".join(map(without_folder, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def short_name(name: str) -> str:
    return _SYMBOLS.get(name) or name.removeprefix("max_").replace("_", " ")
