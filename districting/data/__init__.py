"""Census downloads, users' files and samples, made into `Units`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from districting.data.census.enacted import enacted_districts, enacted_plan
    from districting.data.census.selection import fetch
    from districting.data.loading import load

__all__ = ["enacted_districts", "enacted_plan", "fetch", "load"]

# Imported on first use, so that the lists of states and samples do not wait for GeoPandas.
_HOMES = {
    "enacted_districts": "census.enacted",
    "enacted_plan": "census.enacted",
    "fetch": "census.selection",
    "load": "loading",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
