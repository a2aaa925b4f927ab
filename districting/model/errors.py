"""Errors meant for people: each message names the cause and the cure."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from districting.model.stages import Stages


@dataclass(frozen=True)
class Cure:
    """A change of request that an error's message names.

    Attributes:
        label: Short enough for a button, such as "Use ε = 6.3%".
        changes: New values for arguments of `solve`, or for the `level` of `load`.
    """

    label: str
    changes: Mapping[str, Any]


class DistrictingError(Exception):
    """Base of every error that is not a bug."""

    cures: tuple[Cure, ...] = ()


class InputError(DistrictingError, ValueError):
    """The data or the request cannot be used. The command exits with status 2."""


class NoPlanError(DistrictingError):
    """No plan met the method's constraints. The command exits with status 3.

    Attributes:
        closest: The `Result` that came nearest, which is not valid. None if no plan was drawn.
        stages, timings: The stages that finished, and their seconds.
    """

    closest: Any = None
    stages: "Stages | None" = None
    timings: Mapping[str, float] | None = None


class Cancelled(DistrictingError):
    """The caller asked to stop before there was a plan."""
