"""A checked plan, with everything that led to it."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import geopandas as gpd
import pandas as pd
from numpy.typing import NDArray

from districting.export import tables, verdict
from districting.geometry.dissolve import dissolve
from districting.model import notebook
from districting.model.parameters import Parameters
from districting.model.phrases import counted, percent_at_most
from districting.model.plan import Plan, Scores, Validity
from districting.model.stages import Stages
from districting.model.units import WGS84, Units


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """What `solve`, `prove` and `score` return.

    Attributes:
        objective: Σ p·d^α to each district's best centre, in person·km^α.
        lower_bound: No balanced plan with this k, α and ε has a lower objective.
        timings: Seconds by stage.
        imported: True for a plan that was scored, not drawn here. Then only k, α and ε of
            `parameters` mean anything.
    """

    units: Units
    parameters: Parameters
    plan: Plan
    objective: float
    lower_bound: float
    validity: Validity
    scores: Scores
    stages: Stages = field(default_factory=Stages)
    timings: Mapping[str, float] = field(default_factory=dict)
    imported: bool = False

    @property
    def valid(self) -> bool:
        return self.validity.valid

    @property
    def gap(self) -> float | None:
        """objective / bound − 1. None where the bound is zero or does not apply to this plan."""
        validity = self.validity
        if not (validity.complete and validity.has_k_districts and validity.balanced):
            return None
        if self.objective <= self.lower_bound:
            return 0.0
        return self.objective / self.lower_bound - 1 if self.lower_bound > 0 else None

    @property
    def seconds(self) -> float:
        """Time spent solving, without loading or exporting."""
        return sum(self.timings.values())

    @property
    def verdict(self) -> str:
        """Whether the plan is valid, in a sentence. `validity.problems` has the details."""
        return verdict.validity_in_words(self.validity, self.parameters)

    @property
    def gap_in_words(self) -> str:
        """What the lower bound proves about this plan, in a sentence."""
        return verdict.gap_in_words(self.gap, self.validity)

    @property
    def assignment(self) -> pd.Series:
        """Each unit's DISTRICT by GEOID. Missing for a unit that is in none."""
        return tables.assignment(self.units, self.plan)

    @property
    def districts(self) -> gpd.GeoDataFrame:
        """One row a district: its scores, and its outline or, without polygons, its points."""
        table = tables.district_table(self.plan, self.scores)
        return gpd.GeoDataFrame(table, geometry=self._district_shapes.copy(), crs=WGS84)

    def to_geodataframe(self) -> gpd.GeoDataFrame:
        """One row a unit, as `Units.to_geodataframe` gives it, with its DISTRICT."""
        frame = self.units.to_geodataframe().drop(columns="DISTRICT", errors="ignore")
        frame.insert(1, "DISTRICT", self.assignment.array)
        return frame

    def totals(self, columns: str | Iterable[str] | None = None) -> pd.DataFrame:
        """Sums by district of some or all `units.extras`. A sum with a missing term is missing."""
        return tables.totals(self.units, self.plan, columns)

    def summary(self) -> dict[str, Any]:
        """The verdict and the figures as JSON values: the body of summary.json."""
        scores = {name: value for name, value in vars(self.scores).items() if name != "by_district"}
        table = tables.district_table(self.plan, self.scores)
        return {
            "name": self.units.name,
            "units": len(self.units),
            "population": self.units.total_population,
            "parameters": self.parameters.to_json(),
            "imported": self.imported,
            "objective": float(self.objective),
            "lower_bound": float(self.lower_bound),
            "gap": None if self.gap is None else float(self.gap),
            "valid": self.valid,
            **asdict(self.validity),
            "problems": list(self.validity.problems),
            **scores,
            "seconds": float(self.seconds),
            "timings": {stage: float(seconds) for stage, seconds in self.timings.items()},
            "notes": [*(note.message for note in self.units.report.notes), *self.stages.notes],
            "districts": tables.json_rows(table),
        }

    def __repr__(self) -> str:
        facts = [counted(len(self.plan.names), "district"), "valid" if self.valid else "not valid"]
        if self.gap is not None:
            facts.append(f"gap {percent_at_most(self.gap) if self.gap else '0%'}")
        return f"<Result {self.units.name}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        sentences = [self.verdict, self.gap_in_words]
        return notebook.page(
            self.units, self.plan, self.districts, sentences, self.validity.problems
        )

    @cached_property
    def _district_shapes(self) -> NDArray[Any]:
        return dissolve(self.units, self.plan)
