"""Telling what a JSON file is: a map, a plan, a Census API reply, or records."""

import json
import re
from typing import IO, Any

import pandas as pd
from shapely.errors import ShapelyError

from districting.data.files import json_maps
from districting.data.files.grids import grid_table
from districting.data.files.json_maps import Json, records_frame
from districting.data.files.limits import check_size
from districting.data.files.table import Table
from districting.data.files.text import CHUNK_SIZE, LINES_TO_SNIFF, clean
from districting.model.errors import InputError

# Under a comment or a code fence it is still JSON, and the error then points at that line.
JSON_START = re.compile(r"(\s*(//|```).*\n)*[\s\x1e]*(\{|\[\s*[\[{\]])")
_MALFORMED = (
    *(ShapelyError, LookupError, TypeError, AttributeError),
    *(ValueError, OverflowError, RecursionError),
)
_RECORD_KEYS = ("data", "records", "results", "rows", "items", "value")
# What may stand between the values of a file that has one a line.
_BETWEEN_VALUES = re.compile(r"[\s\x1e]*")


def read_json(text: IO[str], name: str, layer: str | None, most_rows: int) -> Table:
    check_size(name, _count_rows(text) - LINES_TO_SNIFF, most_rows)
    try:
        content = _parse(clean(text.read(), name))
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is damaged JSON ({error}). Download or save it again.") from None
    try:
        if isinstance(content, list):
            return _read_list(content, name)
        return _read_object(content, name, layer)
    except InputError:
        raise
    except _MALFORMED:
        raise InputError(
            f"{name} is JSON, but not a well-formed GeoJSON FeatureCollection, TopoJSON, Esri "
            "JSON, GerryChain graph, Districtr plan or Census API reply. Export it as one of those."
        ) from None


def _count_rows(text: IO[str]) -> int:
    """About how many rows there are at least, from what each has once, without parsing."""
    start = text.read(CHUNK_SIZE)
    marks = ['"Feature"', '"attributes"', '"properties"']
    if listed := re.match(r'\ufeff?\s*\[\s*(\[|\{\s*("[^"]+"))', start):
        marks = [listed[2] or "["]
    counts = dict.fromkeys(marks, 0)
    chunk = start
    while chunk:
        counts = {mark: count + chunk.count(mark) for mark, count in counts.items()}
        chunk = text.read(CHUNK_SIZE)
    text.seek(0)
    return max(counts.values())


def _parse(text: str) -> Any:
    """One value, or the list of those in a file that has one a line."""
    decoder, values, position = json.JSONDecoder(), [], 0
    while (gap := _BETWEEN_VALUES.match(text, position)) and gap.end() < len(text):
        value, position = decoder.raw_decode(text, gap.end())
        values.append(value)
    return values[0] if len(values) == 1 else values


def _read_list(content: list[Any], name: str) -> Table:
    if not content or not isinstance(content[0], dict):
        return grid_table(name, pd.DataFrame(content, dtype=object).fillna(""))
    if content[0].get("type") == "Feature":
        return json_maps.read_geojson({"features": content}, name)
    return Table(name, records_frame(content))


def _read_object(content: Json, name: str, layer: str | None) -> Table:
    cut_short = "exceededTransferLimit"
    if content.get(cut_short) is True or (content.get("properties") or {}).get(cut_short) is True:
        raise InputError(
            f"{name} has only the first features of its layer: the server cut the reply short. "
            "Download the whole layer, as from the portal's Download button."
        )
    if content.get("type") == "FeatureCollection":
        return json_maps.read_geojson(content, name)
    if content.get("type") == "Feature":
        return _read_list([content], name)
    if content.get("type") == "Topology":
        return json_maps.read_topojson(content, name, layer)
    if "features" in content:
        return json_maps.read_esri_json(content, name)
    if "nodes" in content:
        return json_maps.read_graph(content, name)
    if "assignment" in content or "plan" in content:
        return _districtr_plan(content.get("plan", content), name)
    if "type" not in content and len(lists := _record_lists(content)) == 1:
        return _read_list(lists[0], name)
    if "type" in content or any(isinstance(value, dict | list) for value in content.values()):
        raise ValueError("Not one value for each ID")
    return Table(name, pd.DataFrame(content.items(), columns=["id", "value"], dtype=object))


def _record_lists(content: Json) -> list[list[Json]]:
    """Portals wrap their rows, as in {"result": {"records": [...]}}."""
    found = []
    for key, value in content.items():
        if isinstance(value, dict):
            found += _record_lists(value)
        elif key in _RECORD_KEYS and isinstance(value, list) and value:
            found += [value] if isinstance(value[0], dict) else []
    return found


def _districtr_plan(content: Json, name: str) -> Table:
    """Districtr stores districts from 0, alone or in lists, and shows them from 1."""
    rows = [
        (unit, "" if district in (None, -1) else int(district) + 1)
        for unit, given in content["assignment"].items()
        for district in (given if isinstance(given, list) else [given])
    ]
    id_column = (content.get("idColumn") or {}).get("key") or "id"
    return Table(name, pd.DataFrame(rows, columns=[str(id_column), "district"], dtype=object))
