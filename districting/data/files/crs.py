"""Coordinate reference systems named in files, and the way from them to WGS 84 degrees."""

import json
import re
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from districting.data.phrases import quote
from districting.geometry.shapes import Shapes, project
from districting.model.errors import InputError
from districting.model.join_report import Note

CURE = "Give its coordinate system with --crs, such as EPSG:26915."

# A definition can name grid and init files, which PROJ would open.
_NAMES_A_FILE = re.compile(
    r"(grids|init|file|model)[\s\"']*=(?!@null\b(?!,))|PARAMETERFILE|PROJ4_GRIDS|GEOIDMODEL"
    r"|(difference|correction|model|offset|translation)[ _]file",
    re.IGNORECASE,
)
_CODE = re.compile(r"\b(EPSG|ESRI)\b(?:[:/][\d.]*)?[:/](\d+)$", re.IGNORECASE)
# The Census Bureau's datum is within 2 m of WGS 84. Taking it as the same keeps points exact.
_AS_WGS84 = re.compile(r"North American Datum 1983|World Geodetic System 1984")


def parse_crs(definition: Any, name: str) -> CRS | None:
    """A code, WKT or PROJJSON from a file. None where it says nothing that can be used."""
    is_json = isinstance(definition, dict)
    text = json.dumps(definition) if is_json else str(definition).strip()
    if code := _CODE.search(text):
        text = f"{code[1]}:{code[2]}"
    elif text.upper().endswith("CRS84"):
        text = "EPSG:4326"
    elif _NAMES_A_FILE.search(text) or ("\\" in text and not is_json):
        raise InputError(
            f"The coordinate system of {name} refers to another file, which is not followed. "
            "Save it in a system with an EPSG code, such as EPSG:4326."
        )
    try:
        return CRS.from_user_input(text)
    except (ProjError, ValueError):
        return None


def chosen_crs(definition: str) -> CRS:
    crs = parse_crs(definition, "--crs")
    if crs is None:
        raise InputError(f"{quote(definition)} is not a known coordinate system. {CURE}")
    return crs


def to_degrees(shapes: Shapes, crs: CRS | None, name: str) -> tuple[Shapes, list[Note]]:
    """Flat shapes in WGS 84. Without a `crs` they are taken as degrees, if they can be."""
    shapes = shapely.force_2d(shapes)
    if crs is not None and not _is_wgs84(crs):
        shapes = _transform(shapes, crs, name)
    lon, lat = np.abs(shapely.get_coordinates(shapes)).T
    if not ((lon <= 360).all() and (lat <= 90).all()):
        said = f"do not fit {quote(crs.name)}" if crs else "are not longitude and latitude"
        raise InputError(
            f"The coordinates of {name} {said}. Check that x and y are not swapped, and that a "
            f"shapefile has its .prj. {CURE}"
        )
    if crs is not None:
        return shapes, []
    message = f"{name} names no coordinate system, so it was read as longitude and latitude."
    return shapes, [Note("crs", message, "warning")]


def _is_wgs84(crs: CRS) -> bool:
    in_degrees = crs.is_geographic and crs.axis_info[0].unit_name.lower() == "degree"
    return bool(in_degrees and crs.datum and _AS_WGS84.match(crs.datum.name))


def _transform(shapes: Shapes, crs: CRS, name: str) -> Shapes:
    try:
        transformer = Transformer.from_crs(crs, 4326, always_xy=True)
    except ProjError:
        raise InputError(f"{name} is in {quote(crs.name)}, not on the Earth. {CURE}") from None
    return shapely.transform(shapes, lambda points: project(transformer.transform, points))
