"""What it takes to draw a plan again."""

import hashlib
from typing import Any

from districting.export.result import Result
from districting.model.plan import Plan

# The arguments of `load` that name files.
FILE_OPTIONS = ("units", "population")


def record_of(result: Result) -> dict[str, Any]:
    units = result.units
    return {
        "data": {
            "name": units.name,
            "source": dict(units.source),
            "units": len(units),
            "population": units.total_population,
            "fingerprint": units.fingerprint,
        },
        "parameters": result.parameters.to_json(),
        "plan": {
            "fingerprint": plan_fingerprint(result.plan),
            "objective": float(result.objective),
            "proved": result.stages.proof is not None,
            "imported": result.imported,
        },
    }


def plan_fingerprint(plan: Plan) -> str:
    """A digest of each unit's district name, in the order of the units."""
    names = (*plan.names, "")  # UNASSIGNED is -1.
    return hashlib.sha256("\n".join(names[label] for label in plan.labels).encode()).hexdigest()
