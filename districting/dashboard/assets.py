"""Map data that the browser fetches by URL.

Streamlit resends and reparses a chart's whole specification whenever any of it changes. Shapes
that travel apart from it are fetched and triangulated once.
"""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from districting.solver.runtime.lru import LruCache

ROUTE = "/map-data"
# Some fifty large states. Every run of a page publishes what it shows again.
KEPT_BYTES = 250_000_000

_published: LruCache[str, bytes] = LruCache(KEPT_BYTES, weight=len)


@dataclass(frozen=True, eq=False)
class Asset:
    """A JSON document. Its name is its digest, so only a page that shows it can ask for it."""

    content: bytes

    @cached_property
    def name(self) -> str:
        return f"{hashlib.sha256(self.content).hexdigest()}.json"

    def publish(self) -> str:
        """Its URL, relative to any page."""
        _published.put(self.name, self.content)
        return f".{ROUTE}/{self.name}"


def published(name: str) -> bytes | None:
    return _published.get(name)
