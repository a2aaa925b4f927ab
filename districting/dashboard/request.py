"""What a visitor asks for: a place, and the parameters to draw it with."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from districting.data.census.datasets import (
    DEFAULT_DATA,
    LEVELS,
    data_for,
    find_boundaries,
    find_dataset,
    find_level,
)
from districting.data.census.states import find_state, seats
from districting.data.groupings import grouping_names
from districting.data.samples import DEFAULT_SAMPLE, SAMPLES, find_sample
from districting.model.parameters import DEFAULT_KEEP_WHOLE, Parameters
from districting.model.units import Units

# Uploaded files do not say how many districts they are for.
UPLOAD_K = 4
# The options of `load` that add columns to a state's units, and what each adds.
EXTRAS = {"demographics": "race and voting age", "elections": "votes"}


@dataclass(frozen=True)
class Upload:
    """A visitor's files, and the other arguments of `load` that they have set."""

    units: Path
    population: Path | None = None
    choices: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class Source:
    """One of `state`, `sample` and `upload`. The rest but `links` goes with a state."""

    state: str | None = None
    sample: str | None = None
    upload: Upload | None = None
    data: str = DEFAULT_DATA
    level: str = "tract"
    boundaries: str = "cartographic"
    demographics: bool = False
    elections: bool = False
    links: Path | None = None

    @property
    def title(self) -> str:
        if self.upload:
            return self.upload.units.stem
        return find_state(self.state).name if self.state else SAMPLES[str(self.sample)].title

    @property
    def description(self) -> str:
        if self.state:
            return find_dataset(self.data).label
        return "your files" if self.upload else "a sample"

    @property
    def unit_names(self) -> tuple[str, str]:
        """Singular and plural."""
        return (
            (self.level.replace("-", " "), LEVELS[self.level]) if self.state else ("unit", "units")
        )

    def usual_k(self) -> int:
        if self.state:
            return seats(self.state, data=self.data)
        return SAMPLES[self.sample].default_k if self.sample else UPLOAD_K

    def arguments(self) -> dict[str, Any]:
        """For `load`."""
        return self._place() | ({"links": self.links} if self.links else {})

    def _place(self) -> dict[str, Any]:
        if self.upload:
            files = {"units": self.upload.units, "population": self.upload.population}
            return files | dict(self.upload.choices)
        if self.sample:
            return {"sample": self.sample}
        options = ("state", "data", "level", "boundaries", *EXTRAS)
        return {name: getattr(self, name) for name in options}


@dataclass(frozen=True)
class Request:
    source: Source
    parameters: Parameters

    def fitted(self, units: Units) -> "Request":
        """Without the rules that these units or this method cannot follow.

        The visitor's own request keeps them, so that they return with the next place or method.
        """
        parameters, obstacles = self.parameters, rule_obstacles(self.parameters, units)
        if "splits" in obstacles:
            parameters = replace(parameters, splits="any")
        if "smooth" in obstacles:
            parameters = replace(parameters, smooth=0.0)
        return replace(self, parameters=parameters)


def rule_obstacles(parameters: Parameters, units: Units | None) -> dict[str, str]:
    """Why `splits` or `smooth` can have no effect, for each that cannot."""
    if parameters.method != "refined":
        return dict.fromkeys(("splits", "smooth"), "Only the refined method follows rules.")
    if units is None:
        return {}
    if units.adjacency is None:
        return dict.fromkeys(("splits", "smooth"), "These units are points, with no borders.")
    obstacles = {} if units.areas is not None else {"smooth": "These units have no polygons."}
    has_counties = "county" in map(str.lower, grouping_names(units))
    if parameters.keep_whole == DEFAULT_KEEP_WHOLE:
        if not has_counties:
            obstacles["splits"] = "These units have no counties."
        elif units.counties is not None and (units.counties == units.counties[0]).all():
            obstacles["splits"] = "These units are all in one county."
    return obstacles


def state_source(
    state: str,
    data: str | None = None,
    level: str = "tract",
    boundaries: str = "cartographic",
    demographics: bool = False,
    elections: bool = False,
) -> Source:
    """Each name in its one spelling, so that equal requests share a run."""
    return Source(
        state=find_state(state).abbreviation,
        data=data_for(find_level(level), data).name,
        level=find_level(level),
        boundaries=find_boundaries(boundaries),
        demographics=demographics,
        elections=elections,
    )


def sample_source(name: str | None = None) -> Source:
    return Source(sample=find_sample(name or DEFAULT_SAMPLE).name)
