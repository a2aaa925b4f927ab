"""Files that the first release read differently, so that its records of them still load."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from districting.data.census.geoids import TOWN_LENGTH
from districting.data.files.wkt import POINTS_LAYER
from districting.data.loading import load
from districting.model.errors import InputError
from districting.model.units import Units


def earlier_readings(units: Units, source: Mapping[str, Any]) -> Iterator[Units]:
    """What `load(**source)`, which now gives `units`, may have given then."""
    if not source.get("units"):
        return
    if (np.char.str_len(units.ids) == TOWN_LENGTH).all():
        yield replace(units, ids=np.char.add("0", units.ids), counties=None)
    if units.shapes is not None and not source.get("layer"):
        with suppress(InputError):
            yield load(**source, layer=POINTS_LAYER)
