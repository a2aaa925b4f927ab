"""Reading with GDAL, without letting a file choose what GDAL does.

GDAL picks a driver by a file's content, and some drivers follow references to other files and
URLs. So it sees only private copies under fixed names, whose start has proved their format, and
JSON that was written here from coordinates alone.
"""

import json
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from shapely.errors import ShapelyError

from districting.data.files.archives import Folder
from districting.data.files.crs import parse_crs
from districting.data.files.layers import choose_layer
from districting.data.files.limits import check_size
from districting.data.files.table import Table, tidy_frame
from districting.geometry.shapes import Shapes
from districting.model.errors import InputError
from districting.model.signals import uninterrupted

# Up to the zero byte in the header's length, past which no driver for text looks.
FLATGEOBUF_START = re.compile(rb"fgb\x03fgb.{4}\x00", re.DOTALL)
# The table that lists a file geodatabase's other tables.
GEODATABASE_CATALOG = "a00000001.gdbtable"
_GEODATABASE_PART = r"a[0-9a-f]{8}\.gdbtabl[ex]"
# The field that ties a shape back to its feature, as GDAL skips those that have none.
POSITION = "position"


def import_pyogrio() -> Any:
    """Late, as GDAL takes 28 MB that a state's cached units do not need."""
    return uninterrupted(import_module, "pyogrio")


def gdal_errors() -> tuple[type[Exception], type[Exception]]:
    errors = import_pyogrio().errors
    return errors.DataSourceError, errors.DataLayerError


def read_layer(path: Path | str, name: str, most_rows: int, layer: str | None = None) -> Table:
    pyogrio = import_pyogrio()
    with _refusing_damage(name):
        about = pyogrio.read_info(path, layer=layer)
        check_size(name, about["features"], most_rows, len(about["fields"]))
        crs = parse_crs(about["crs"], name) if about["crs"] else None
        options: dict[str, Any] = {"layer": layer, "force_2d": True, "on_invalid": "fix"}
        if about["features"] < 0:
            options["max_features"] = most_rows + 1
        try:
            frame = pyogrio.read_dataframe(path, **options)
        except (pyogrio.errors.DataSourceError, ValueError, LookupError):
            # A shapefile's .cpg often claims UTF-8 for text that is not.
            frame = pyogrio.read_dataframe(path, encoding="ISO-8859-1", **options)
    if len(frame) < about["features"] and about["driver"] == "FlatGeobuf":
        raise damaged(name)
    if about["geometry_type"] is None:
        return Table(name, tidy_frame(frame))
    return Table(name, tidy_frame(frame.drop(columns="geometry")), frame.geometry.to_numpy(), crs)


def read_flatgeobuf(path: Path, name: str, most_rows: int) -> Table:
    with TemporaryDirectory() as private:
        folder = Folder([path.name], lambda _: path.open("rb"))
        return read_layer(folder.copy(path.name, Path(private, "a.fgb")), name, most_rows)


def read_geodatabase(
    folder: Folder, catalog: str, name: str, layer: str | None, most_rows: int
) -> Table:
    with TemporaryDirectory() as private:
        copy = Path(private, "a.gdb")
        copy.mkdir()
        for member in map(PurePosixPath, folder.members):
            beside = member.parent == PurePosixPath(catalog).parent
            if beside and re.fullmatch(_GEODATABASE_PART, member.name.lower()):
                folder.copy(str(member), copy / member.name.lower())
        with _refusing_damage(name):
            layers = import_pyogrio().list_layers(copy)
        maps = [title for title, kind in layers if kind or title == layer]
        chosen = choose_layer(maps or list(layers[:, 0]), layer, name)
        return read_layer(copy, name, most_rows, chosen)


def json_shapes(driver: str, document: dict[str, Any], count: int, name: str) -> Shapes:
    """The shapes of `count` features, each of which has its `POSITION` as its only field."""
    with TemporaryDirectory() as private:
        path = Path(private, "a.json")
        path.write_text(json.dumps(document), encoding="ascii")
        table = read_layer(f"{driver}:{path}", name, count)
    shapes = np.full(count, None, dtype=object)
    if table.shapes is not None and len(table.rows):
        shapes[table.rows[POSITION].to_numpy(int)] = table.shapes
    return shapes


def damaged(name: str) -> InputError:
    return InputError(f"{name} is damaged or cut off. Download or export it again.")


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except (*gdal_errors(), ShapelyError, ValueError, LookupError):
        raise damaged(name) from None
