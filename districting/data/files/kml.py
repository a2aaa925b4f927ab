"""KML, as Google Earth, My Maps, QGIS and ArcGIS write it.

GDAL cannot be held to its KML driver, and misses the fields that ArcGIS puts in a description.
"""

import html
import re
from collections.abc import Iterator
from typing import IO
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely.errors import ShapelyError

from districting.data.files.gdal import damaged
from districting.data.files.layers import choose_layer
from districting.data.files.limits import check_size
from districting.data.files.table import Table, tidy_frame
from districting.model.errors import InputError

Placemark = tuple[dict[str, str], shapely.Geometry | None]

# A row of a name and a value, in the HTML table of a description.
_FIELD = re.compile(r"<t[dh]\b[^<>]*>([^<]*)</t[dh]>\s*<td\b[^<>]*>([^<]*)</td>", re.IGNORECASE)
# Or a line of them, as in "Population: 400<br>".
_LINE = re.compile(r"(?:^|>)\s*([^<>:\n]{1,60}): ([^<\n]*)", re.MULTILINE)


def read_kml(text: IO[str], name: str, layer: str | None, most_rows: int) -> Table:
    folders: dict[str, list[Placemark]] = {}
    try:
        for count, (folder, placemark) in enumerate(_placemarks(text), 1):
            check_size(name, count, most_rows)
            folders.setdefault(folder, []).append(placemark)
    except InputError:
        raise
    except (ElementTree.ParseError, ShapelyError, ValueError, LookupError):
        raise damaged(name) from None
    if not folders:
        raise InputError(
            f"{name} has no placemarks. Links to other files are not followed: export the map "
            "with its data."
        )
    # Points beside polygons are their labels.
    areas = {
        folder: [mark for mark in marks if shapely.get_dimensions(mark[1]) == 2]
        for folder, marks in folders.items()
    }
    folders = {folder: marks for folder, marks in areas.items() if marks} or folders
    # Folders with the same fields group one layer's units, as by county.
    if layer is not None or len({frozenset(marks[0][0]) for marks in folders.values()}) > 1:
        folders = {"": folders[choose_layer(list(folders), layer, name)]}
    rows, shapes = zip(*(mark for marks in folders.values() for mark in marks), strict=True)
    return Table(name, tidy_frame(pd.DataFrame(rows)), np.array(shapes, dtype=object), CRS(4326))


def _placemarks(text: IO[str]) -> Iterator[tuple[str, Placemark]]:
    """Each with the name of its folder. ElementTree resolves no entity outside the file."""
    parents: list[Element] = []
    for event, element in ElementTree.iterparse(text, ("start", "end")):
        if event == "start":
            element.tag = element.tag.rpartition("}")[2]
            parents.append(element)
            continue
        parents.pop()
        if element.tag == "Placemark":
            yield parents[-1].findtext("name", "").strip(), (_fields(element), _shape(element))
            parents[-1].remove(element)


def _fields(placemark: Element) -> dict[str, str]:
    fields = {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
    fields |= {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("Data")}
    if not fields:
        description = placemark.findtext("description", "")
        described = _FIELD.findall(description) or _LINE.findall(description)
        fields = {html.unescape(key): html.unescape(value) for key, value in described}
    title = placemark.findtext("name")
    return fields if title is None else {"Name": title} | fields


def _shape(placemark: Element) -> shapely.Geometry | None:
    polygons = [
        shapely.Polygon(
            _coordinates(polygon, "outerBoundaryIs")[0], _coordinates(polygon, "innerBoundaryIs")
        )
        for polygon in placemark.iter("Polygon")
    ]
    if polygons:
        return polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
    points = _coordinates(placemark, "Point")
    return shapely.Point(points[0][0]) if points else None


def _coordinates(element: Element, tag: str) -> list[np.ndarray]:
    """Each ring or point under `tag`, without heights."""
    texts = (
        re.sub(r", +", ",", at.text or "") for at in element.iterfind(f".//{tag}//coordinates")
    )
    return [np.array([point.split(",")[:2] for point in text.split()], float) for text in texts]
