"""What branching on each region has gained, so that a good one is tried again on other nodes."""

import threading
from dataclasses import dataclass

from districting.model.arrays import Floats
from districting.solver.prove.regions import Disc, is_fractional

_CAPACITY = 200  # Regions. Ranking more would cost as much as trying one.


@dataclass(frozen=True)
class _Record:
    """The fraction of a centre that the region had above `floor`, and the score that it got."""

    floor: int
    fraction: float
    score: float


class History:
    """Safe to share between threads."""

    def __init__(self) -> None:
        self._records: dict[Disc, _Record] = {}
        self._lock = threading.Lock()

    def add(self, disc: Disc, count: float, score: float) -> None:
        with self._lock:
            self._records[disc] = _Record(int(count), count % 1, score)
            if len(self._records) > _CAPACITY:
                del self._records[min(self._records, key=lambda old: self._records[old].score)]

    def best_first(self, places: Floats, y: Floats) -> list[Disc]:
        """The regions in which these activations are fractional, by the score to be expected."""
        with self._lock:
            records = dict(self._records)
        expected = {}
        for disc, record in records.items():
            count = y[disc.contains(places)].sum()
            if is_fractional(count) and int(count) == record.floor:
                now, then = (f * (1 - f) for f in (count % 1, record.fraction))
                expected[disc] = record.score * min(1.0, now / then) ** 2
        return sorted(expected, key=expected.__getitem__, reverse=True)
