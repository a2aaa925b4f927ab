"""What a visitor asks for: a place, and the parameters to draw it with."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from districting.data.census.datasets import (
    DEFAULT_DATA,
    find_boundaries,
    find_dataset,
    find_level,
)
from districting.data.census.states import find_state, seats
from districting.data.samples import DEFAULT_SAMPLE, SAMPLES, find_sample
from districting.model.parameters import Parameters

# Uploaded files do not say how many districts they are for.
UPLOAD_K = 4


@dataclass(frozen=True)
class Upload:
    """A visitor's files, and the other arguments of `load` that they have set."""

    units: Path
    population: Path | None = None
    choices: tuple[tuple[str, Any], ...] = ()


@dataclass(frozen=True)
class Source:
    """One of `state`, `sample` and `upload`. The rest goes with a state."""

    state: str | None = None
    sample: str | None = None
    upload: Upload | None = None
    data: str = DEFAULT_DATA
    level: str = "tract"
    boundaries: str = "cartographic"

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
    def unit_name(self) -> str:
        return self.level.replace("-", " ") if self.state else "unit"

    def usual_k(self) -> int:
        if self.state:
            return seats(self.state, data=self.data)
        return SAMPLES[self.sample].default_k if self.sample else UPLOAD_K

    def arguments(self) -> dict[str, Any]:
        """For `load`."""
        if self.upload:
            files = {"units": self.upload.units, "population": self.upload.population}
            return files | dict(self.upload.choices)
        if self.sample:
            return {"sample": self.sample}
        return {name: getattr(self, name) for name in ("state", "data", "level", "boundaries")}


@dataclass(frozen=True)
class Request:
    source: Source
    parameters: Parameters


def state_source(
    state: str, data: str | None = None, level: str = "tract", boundaries: str = "cartographic"
) -> Source:
    """Each name in its one spelling, so that equal requests share a run."""
    return Source(
        state=find_state(state).abbreviation,
        data=find_dataset(data).name,
        level=find_level(level),
        boundaries=find_boundaries(boundaries),
    )


def sample_source(name: str | None = None) -> Source:
    return Source(sample=find_sample(name or DEFAULT_SAMPLE).name)
