"""A GeoDataFrame as the bytes of a zipped shapefile, GeoJSON or a GeoPackage."""

import io
import itertools
import json
import re
import tempfile
import zipfile
from collections.abc import Iterable
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

from districting.data.files.gdal import gdal_errors, import_pyogrio
from districting.model.errors import InputError

SHAPEFILE_NAME_LENGTH = 10
SHAPEFILE_TEXT_BYTES = 254
SHAPEFILE_FIELDS = 255
# With fixed dates, the same plan gives the same archive.
ZIP_DATE = (1980, 1, 1, 0, 0, 0)


def zipped_shapefile(frame: gpd.GeoDataFrame, layer: str) -> bytes:
    fields = frame.drop(columns="geometry")
    _require_fit(fields)
    plain = [re.sub(r"\W+", "_", name, flags=re.ASCII).strip("_") or "FIELD" for name in fields]
    names = distinct_names(plain, length=SHAPEFILE_NAME_LENGTH)
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        renamed = frame.rename(columns=dict(zip(fields, names, strict=True)))
        for name, content in _shapefile_parts(renamed, layer).items():
            entry = zipfile.ZipInfo(name, ZIP_DATE)
            entry.external_attr = 0o644 << 16
            zipped.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _shapefile_parts(frame: gpd.GeoDataFrame, layer: str) -> dict[str, bytes]:
    """By way of the temporary folder, as GDAL hands back only single files from memory."""
    try:
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, f"{layer}.shp")
            import_pyogrio()  # GeoPandas would, but not safely from Ctrl-C.
            frame.to_file(path, encoding="UTF-8", index=False, DBF_DATE_LAST_UPDATE="1980-01-01")
            parts = {part.name: part.read_bytes() for part in sorted(Path(scratch).iterdir())}
        if not all(map(_is_whole, parts, parts.values())):
            raise OSError("it was cut short")
    except (OSError, *gdal_errors()) as error:
        raise InputError(
            f"Cannot write a shapefile in the temporary folder: {error}. Nothing was saved. Make "
            "room on its disk, or set TMPDIR to a folder that has room."
        ) from error
    return parts


def _is_whole(name: str, content: bytes) -> bool:
    """GDAL does not report a disk that fills up as it closes a file."""
    if name.endswith((".shp", ".shx")):
        return len(content) == 2 * int.from_bytes(content[24:28], "big") > 0
    return content.endswith(b"\x1a") if name.endswith(".dbf") else bool(content)


def geojson(frame: gpd.GeoDataFrame, layer: str) -> bytes:
    """RFC 7946, with outer rings anticlockwise. GDAL's writer would round the coordinates."""
    oriented = frame.set_geometry(shapely.orient_polygons(frame.geometry.to_numpy()), crs=frame.crs)
    collection = oriented.to_geo_dict(drop_id=True) | {"name": layer}
    return json.dumps(collection, separators=(",", ":"), allow_nan=False).encode()


def geopackage(frame: gpd.GeoDataFrame, layer: str) -> bytes:
    fields = list(frame.columns.drop("geometry"))
    names = distinct_names(fields, taken=("fid", "geom"))
    file = io.BytesIO()
    # GIS programs on GDAL before 3.7 warn about later versions of the standard.
    import_pyogrio()
    frame.rename(columns=dict(zip(fields, names, strict=True))).to_file(
        file, driver="GPKG", layer=layer, index=False, promote_to_multi=True, VERSION="1.2"
    )
    return file.getvalue()


def distinct_names(
    names: Iterable[str], *, taken: Iterable[str] = (), length: int | None = None
) -> list[str]:
    """The names cut to `length`, with _2, _3, … on those that would clash in any letter case."""
    used = {name.casefold() for name in taken}
    distinct = []
    for name in names:
        endings = itertools.chain([""], (f"_{number}" for number in itertools.count(2)))
        for ending in endings:
            candidate = name[: length and length - len(ending)] + ending
            if candidate.casefold() not in used:
                break
        used.add(candidate.casefold())
        distinct.append(candidate)
    return distinct


def _require_fit(fields: pd.DataFrame) -> None:
    """GDAL would cut these short with only a warning."""
    if len(fields.columns) > SHAPEFILE_FIELDS:
        raise InputError(f"A shapefile holds {SHAPEFILE_FIELDS} columns at most. Total fewer.")
    for name, values in fields.select_dtypes(exclude="number").items():
        for text in values.dropna():
            if len(text.encode()) > SHAPEFILE_TEXT_BYTES:
                raise InputError(
                    f"A shapefile holds {SHAPEFILE_TEXT_BYTES} bytes of text at most, and the "
                    f"{name} that starts {text[:30]!r} is longer. Use shorter IDs and names."
                )
