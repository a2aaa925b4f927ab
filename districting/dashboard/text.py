"""Numbers and users' text, ready for the page."""

import re

from districting.data.census.datasets import LEVELS
from districting.model.errors import Cure
from districting.model.parameters import Parameters
from districting.model.phrases import capitalised, counted, percent_at_most
from districting.model.settings import demands_in_words, search_in_words, short_name, value_in_words

METHOD_NAMES = {
    "refined": "Refined",
    "spectral": "The paper's (spectral)",
    "kmeans": "k-means baseline",
}
SOLVER_NAMES = {"native": "Native", "highs": "HiGHS", "gurobi": "Gurobi"}
# Messages name the command's flags. On the page, each is a control with this label.
CONTROLS = {
    "units": "Boundaries",
    "population": "Population table",
    "id_column": "ID column",
    "population_column": "Population column",
    "population_id_column": "ID column of the table",
    "layer": "Layer",
    "crs": "Coordinate system",
    "county": "Counties",
    "missing": "Units with no figure",
    "data": "Population figures",
    "level": "Units",
    "boundaries": "Outlines",
    "method": "Method",
    "solver": "Solver",
    "seed": "Seed",
    "sheet": "Sheet",
    "decimal": "Decimal mark",
    "plan": "Uploaded plan",
    "plan_id_column": "ID column of the plan",
    "plan_sheet": "Sheet of the plan",
    "district_column": "District column",
    "splits": "County splits",
    "keep_whole": "Keep whole",
    "smooth": "Smoothness",
    "max_range": "Range in people",
    "seats": "Seats",
    "districts": "Table of districts",
    "mean_deviation": "Mean deviation",
    "share": "Shares",
    "keep_apart": "Homes to keep apart",
    "within": "Parent plan",
    "nest": "Seats in a parent district",
    "options": "Options",
    "differ": "Difference",
    "alpha": "α",
    "beta": "β",
    "epsilon": "ε",
    "phi": "φ",
}
_CURE_PHRASES = {
    "epsilon": "Widen the tolerance to {}",
    "max_range": "Allow a range of {}",
    "beta": "Set the reach β to {}",
    "splits": "Set the splits to {}",
    "smooth": "Set the smoothness to {}",
    "phi": "Set the centres dropped φ to {}",
}
_VALUES = (
    r"few|fewest|block|block-group|tract|county|precinct|cartographic|tiger|census2020|"
    r"native|highs|gurobi|refined|spectral|kmeans|acs\d+|\d+(?:\.\d+)?"
)
_FLAG = re.compile(rf"(?<![\w-])--([a-z]+(?:-[a-z]+)*)(?: ({_VALUES})(?![\w-]))?")
# What a message says of a flag that has no control, or that it has just put into words.
_REWORDINGS = {
    r": --congress \d+\.": ".",
    r" [^.]* has the same districts with --congress [^.]*\.": "",
    r"--least-change needs a plan to change\. Give one with --start\.": (
        "Only the Edit page changes a plan as little as it can."
    ),
    r"(?<=solver) \(--solver \w+\)": "",
    r"or --solver highs\b": "or HiGHS",
    r"(?<=blocks|tracts) \(--level [^)]*\)": "",
    r"Local files \(--units, --plan\)": "Your own files",
    r"--units and --population, or the dashboard's Data page": "see the Data page",
    r" The cache has [^.]* for --[^.]*\.": "",
    r"leave out --elections": "go on without votes",
}
# The command takes ε as a fraction, and the page as a percentage.
_FRACTION = re.compile(r"ε = [\d.]+ \(([\d.]+%)\)")


def message(text: object) -> str:
    """An error or a note as Markdown, with controls in place of flags."""

    def control(flag: re.Match[str]) -> str:
        label, value = CONTROLS.get(flag[1].replace("-", "_")), flag[2]
        if label is None:
            return flag[0]
        if len(label) == 1:
            return f"{label} = {value}" if value else label
        return f"“{label}: {value}”" if value else f"“{label}”"

    words = _FRACTION.sub(r"ε = \1", str(text))
    for pattern, instead in _REWORDINGS.items():
        words = re.sub(pattern, instead, words)
    return plain(_FLAG.sub(control, words))


def settings_named(text: str) -> list[tuple[str, str]]:
    """Each parameter or option that a message gives a value for."""
    return [(name.replace("-", "_"), value) for name, value in _FLAG.findall(text) if value]


def cure_in_words(cure: Cure) -> str:
    """Its button's label, as Markdown."""
    match list(cure.changes.items()):
        case [("k", k)]:
            return f"Draw {counted(k, 'district')}"
        case [("solver", solver)]:
            return (
                f"Use the {solver} solver" if solver == "native" else f"Use {SOLVER_NAMES[solver]}"
            )
        case [("level", level)] if level != "block":
            return f"Use {LEVELS[level]}"
        case [(name, value)] if name in _CURE_PHRASES:
            return plain(_CURE_PHRASES[name].format(value_in_words(name, value)))
    return message(cure.label)


def plain(text: object) -> str:
    """Markdown that shows `text` as it is."""
    # Streamlit makes links, icons and emoji even of escaped text, unless a word joiner splits it.
    split = re.sub(r"(:(?=\S)|@|(?<=www)\.)", "\u2060\\1\u2060", str(text), flags=re.IGNORECASE)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", split).replace("\n", "  \n")


def stopwatch(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"


def gap_percent(gap: float | None) -> str:
    return "–" if gap is None else percent_at_most(gap) if gap > 0 else "0%"


def changes_in_words(old: Parameters, new: Parameters) -> str:
    """Such as "β auto → 2"."""
    return ", ".join(
        f"{short_name(name)} {value_in_words(name, was)} → {value_in_words(name, now)}"
        for (name, was), now in zip(vars(old).items(), vars(new).values(), strict=True)
        if was != now
    )


def settings(parameters: Parameters) -> str:
    """One line that tells a run from the others."""
    return f"{capitalised(search_in_words(parameters))} · {demands_in_words(parameters)}"
