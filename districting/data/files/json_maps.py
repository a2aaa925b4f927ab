"""Maps in JSON: GeoJSON, TopoJSON, Esri JSON and GerryChain's graphs."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from districting.data.files.crs import parse_crs
from districting.data.files.gdal import POSITION, json_shapes
from districting.data.files.layers import choose_layer
from districting.data.files.table import Table, tidy_frame
from districting.geometry.shapes import Shapes
from districting.model.errors import InputError

Json = dict[str, Any]


def records_frame(records: list[Json]) -> pd.DataFrame:
    """Nested objects become columns such as datasets.CENSUS.Total."""
    is_nested = any(isinstance(cell, dict) for record in records for cell in record.values())
    if not is_nested:
        return tidy_frame(pd.DataFrame(records))
    records = [{key: _shape_as_text(cell) for key, cell in row.items()} for row in records]
    return tidy_frame(pd.json_normalize(records))


def _shape_as_text(cell: Any) -> Any:
    """Socrata's rows hold a GeoJSON shape, which is read like one that a CSV file holds."""
    is_shape = isinstance(cell, dict) and {"type", "coordinates"} <= cell.keys()
    return json.dumps(cell) if is_shape else cell


def read_geojson(content: Json, name: str) -> Table:
    features = content["features"]
    shapes = np.array([_shape(feature.get("geometry")) for feature in features], dtype=object)
    return _feature_table(name, features, shapes, _named_crs(content.get("crs"), name))


def read_topojson(content: Json, name: str, layer: str | None) -> Table:
    chosen = content["objects"][choose_layer(list(content["objects"]), layer, name)]
    features = chosen.get("geometries", [chosen])
    geometries = [
        _only(feature, "type", "arcs", "coordinates") | {"properties": {POSITION: at}}
        for at, feature in enumerate(features)
    ]
    document = _only(content, "type", "transform", "arcs")
    document["objects"] = {"a": {"type": "GeometryCollection", "geometries": geometries}}
    shapes = json_shapes("TopoJSON", document, len(features), name)
    return _feature_table(name, features, shapes, _named_crs(content.get("crs"), name))


def read_esri_json(content: Json, name: str) -> Table:
    features = content["features"]
    rows = records_frame([feature["attributes"] for feature in features])
    geometries = [feature.get("geometry") or {} for feature in features]
    if not any(geometries):
        return Table(name, rows)
    are_polygons = any("rings" in geometry for geometry in geometries)
    if any("curveRings" in geometry for geometry in geometries):
        raise InputError(f"{name} has curved shapes. Export it again without true curves.")
    document = {
        "geometryType": "esriGeometryPolygon" if are_polygons else "esriGeometryPoint",
        "fields": [{"name": POSITION, "type": "esriFieldTypeInteger"}],
        "features": [
            {"attributes": {POSITION: at}, "geometry": kept}
            for at, geometry in enumerate(geometries)
            if (kept := _only(geometry, "rings", "x", "y"))
        ],
    }
    system = content.get("spatialReference") or geometries[0].get("spatialReference") or {}
    code = system.get("latestWkid") or system.get("wkid")
    definitions = (f"EPSG:{code}", f"ESRI:{code}", system.get("wkt"))
    crs = next(filter(None, (parse_crs(definition, name) for definition in definitions)), None)
    return Table(name, rows, json_shapes("ESRIJSON", document, len(features), name), crs)


def read_graph(content: Json, name: str) -> Table:
    """NetworkX's adjacency form, which GerryChain writes, or its node-link form."""
    nodes = content["nodes"]
    position = {str(node["id"]): at for at, node in enumerate(nodes)}
    if "adjacency" in content:
        lists = zip(nodes, content["adjacency"], strict=True)
        links = [(node["id"], link["id"], link) for node, around in lists for link in around]
    else:
        listed = content["links"] if "links" in content else content["edges"]
        links = [(link["source"], link["target"], link) for link in listed]
    # Queen adjacency lists units that meet at a corner, with a shared perimeter of zero.
    edges = [
        (position[str(one)], position[str(other)])
        for one, other, link in links
        if link.get("shared_perim") != 0
    ]
    rows = tidy_frame(pd.DataFrame(nodes)).drop(columns="geometry", errors="ignore")
    table = Table(name, rows, edges=np.array(edges, np.int64).reshape(-1, 2), own_index="id")
    if all(isinstance(node.get("geometry"), dict) for node in nodes):
        shapes = np.array([_shape(node["geometry"]) for node in nodes], dtype=object)
        crs = dict(content.get("graph") or {}).get("crs")
        return replace(table, shapes=shapes, crs=parse_crs(crs, name) if crs else None)
    return table


def _feature_table(name: str, features: list[Json], shapes: Shapes, crs: CRS | None) -> Table:
    rows = records_frame([feature.get("properties") or {} for feature in features])
    own_index = None
    if "id" not in rows and all("id" in feature for feature in features):
        rows["id"], own_index = [feature["id"] for feature in features], "id"
    return Table(name, rows, shapes, crs, own_index=own_index)


def _only(content: Json, *keys: str) -> Json:
    return {key: content[key] for key in keys if key in content}


def _shape(geometry: Json | None) -> shapely.Geometry | None:
    return shapely.geometry.shape(geometry) if geometry else None


def _named_crs(member: Json | None, name: str) -> CRS | None:
    """GeoJSON is in WGS 84, unless it has the `crs` member of older files."""
    if not member:
        return CRS(4326)
    about = member["properties"]
    if "href" in about or "url" in about:
        raise InputError(
            f"The coordinate system of {name} is a link, which is not followed. "
            "Save it in WGS 84 (EPSG:4326), as GeoJSON should be."
        )
    return parse_crs(about.get("name") or f"EPSG:{about['code']}", name)
