"""A scene as pydeck layers.

Shapes are GeoJSON layers, and take their fill through `_subLayerProps`. Streamlit fades the
top-level fill of all but the clicked object, which would wash out the answer to the click.
"""

import json
import os
from dataclasses import astuple
from typing import Any

import numpy as np
import pydeck
import shapely

from districting.dashboard.assets import Asset
from districting.dashboard.maps.canvas import LARGEST_POINT_PIXELS, symbol_scale
from districting.dashboard.maps.geojson import DECIMALS, feature_collection
from districting.dashboard.maps.scene import (
    Dots,
    Enlargements,
    Lines,
    Mark,
    Numbers,
    PlaceName,
    PlaceNames,
    Points,
    Scene,
)
from districting.export.palette import LIGHT, Theme, css

# Streamlit parses a specification slowly, but a fetch costs a redraw. This is where they meet.
INLINE_BYTES = 60_000
# These stay the same from step to step, and the browser keeps what it has fetched.
FETCHED = {"units", "candidates", "outlines", "counties", "splits", "moved", "cluster-outlines"}
# It needs no key. Its styles carry its attribution, which the map shows in a corner.
BASEMAPS = "https://tiles.openfreemap.org/styles"
# Lets the basemap's towns and roads show through the fills.
OVER_BASEMAP_ALPHA = 205
NUMBER_PIXELS = 17
# No place's name is wider.
NAME_BOX_PIXELS = 220
FONT = "'Source Sans, Source Sans Pro, sans-serif'"
OUTLINED_FONT = {"sdf": True, "radius": 16, "buffer": 10}
# Finer edges than these break up a small name, and leave its outline too thin to read it by.
CITY_FONT = {"sdf": True, "fontSize": 32, "radius": 12, "buffer": 8, "smoothing": 0.16}
# Drawn near its size on the screen, where the outlined kind would blur.
SMALL_FONT = {"fontSize": 20}
# In place of a unit's position.
BACKDROP = -1
TOOLTIP = "<b>{t}</b><br>{d}"


class CompactDeck(pydeck.Deck):
    def to_json(self) -> str:
        return json.dumps(json.loads(super().to_json()), separators=(",", ":"))


def basemap_style(theme: Theme) -> str | None:
    """DISTRICTING_BASEMAP is `off`, or the URL of a map style to use in place of OpenFreeMap's."""
    setting = os.environ.get("DISTRICTING_BASEMAP", "").strip()
    if setting.lower() in {"off", "0", "false", "no", "none"}:
        return None
    return setting if "://" in setting else f"{BASEMAPS}/{'dark' if theme.dark else 'positron'}"


def deck_of(scene: Scene, width: int, height: int, refits: int = 0) -> pydeck.Deck:
    """The browser keeps its own pan and zoom until the size, the units or `refits` change."""
    theme, basemap = scene.theme, basemap_style(scene.theme)
    longitude, latitude, zoom = np.add(scene.canvas.frame.view(width, height), refits * 1e-9)
    drawers: dict[type, Any] = {
        Lines: _lines,
        Points: _points,
        Dots: _dots,
        Numbers: _numbers,
        PlaceNames: _place_names,
    }
    scale = symbol_scale(width, height)
    marks = [drawers[type(mark)](scene, mark, scale) for mark in _plain_marks(scene)]
    for mark in scene.preloaded:
        layer = drawers[type(mark)](scene, mark, scale)
        if isinstance(layer.data, str):
            layer.visible = False
            marks.append(layer)
    style = {"map_style": basemap} if basemap else {"map_provider": None}
    return CompactDeck(
        layers=[
            *[_backdrop()] * scene.backdrop,
            _units(scene, OVER_BASEMAP_ALPHA if basemap else 255),
            *marks,
        ],
        initial_view_state=pydeck.ViewState(longitude=longitude, latitude=latitude, zoom=zoom),
        tooltip={
            "html": TOOLTIP,
            "style": {
                "backgroundColor": css(theme.ink),
                "color": css(theme.paper),
                "borderRadius": "6px",
                "fontSize": "13px",
                "margin": "10px",
                "padding": "6px 10px",
            },
        },
        **style,
    )


def _plain_marks(scene: Scene) -> list[Mark]:
    """With each enlargement as its outline and its letter."""
    marks = [mark for mark in scene.marks if not isinstance(mark, Enlargements)]
    if not (parts := scene.enlargements):
        return list(marks)
    boxes = [shapely.box(*astuple(part.frame)).exterior for part in parts]
    letters = [
        PlaceName(p.letter, (p.frame.west, p.frame.south), np.inf, 14, (-7, 0)) for p in parts
    ]
    return [
        *marks,
        Lines("enlarged", boxes, scene.theme.ink, 1.5),
        PlaceNames("letters", letters, True),
    ]


def _backdrop() -> pydeck.Layer:
    """Clear, and under all. Streamlit reports a click on nothing as it does a second click."""
    world = feature_collection(
        [shapely.box(-360, -85, 360, 85)], [{"i": BACKDROP, "t": "", "d": ""}]
    )
    return _layer("backdrop", world, fill=[0, 0, 0, 0], pickable=True, stroked=False)


def _data(name: str, asset: Asset) -> Any:
    # In a specification, text that starts with @@ is code. Fetched text is only ever text.
    if name in FETCHED or len(asset.content) > INLINE_BYTES or b'"@@' in asset.content:
        return asset.publish()
    return json.loads(asset.content)


def _layer(name: str, asset: Asset, *, fill: Any = None, **properties: Any) -> pydeck.Layer:
    if fill is not None:
        filled = {"getFillColor": fill, "updateTriggers": {"getFillColor": str(fill)}}
        properties["_sub_layer_props"] = {"polygons-fill": filled, "points-circle": filled}
    return pydeck.Layer(
        "GeoJsonLayer",
        _data(name, asset),
        id=name,
        **{"pickable": False, "line_width_units": "'pixels'", "point_radius_units": "'pixels'"}
        | properties,
    )


def _units(scene: Scene, alpha: int) -> pydeck.Layer:
    # Water gets one more shade, which is clear.
    fills = np.where(scene.canvas.water, len(scene.shades), scene.fills)[scene.patches.units]
    # Each patch's shade is spelt in two strings of digits, which the browser indexes.
    tens, ones = ("".join(map(str, digits.tolist())) for digits in np.divmod(fills, 10))
    tone = "+properties.o" if scene.toned else ""
    toned = (",".join(f"{channel}{tone}" for channel in shade) for shade in scene.shades)
    shades = ",".join(f"[{channels},{alpha}]" for channels in toned)
    index = f'("{ones}")[properties.p]*1'
    if len(scene.shades) >= 10:
        index += f'+("{tens}")[properties.p]*10'
    return _layer(
        "units",
        scene.canvas.features(scene.patches),
        fill=f"@@=([{shades},[0,0,0,0]])[{index}]",
        pickable=True,
        auto_highlight=True,
        highlight_color=[*scene.theme.ink, 70],
        stroked=scene.borders and scene.canvas.has_shapes,
        get_line_color=[*scene.theme.paper, 110],
        get_line_width=0.6,
        get_point_radius=scene.point_radius,
    )


def _lines(scene: Scene, lines: Lines, scale: float) -> pydeck.Layer:
    asset = feature_collection(lines.geometries, [{}] * len(lines.geometries))
    return _layer(
        lines.name,
        asset,
        get_line_color=[*lines.colour, round(255 * lines.opacity)],
        get_line_width=lines.pixels * scale**0.5,
        line_miter_limit=1.5,
    )


def _points(scene: Scene, points: Points, scale: float) -> pydeck.Layer:
    asset = feature_collection([shapely.multipoints(scene.canvas.lonlat[points.units])], [{}])
    # Sized on the ground, so that they are fine grain over a whole state and dots over a city.
    return _layer(
        points.name,
        asset,
        fill=[*points.colour, 200],
        stroked=False,
        get_point_radius=1000 * scene.canvas.km_per_pixel * points.pixels,
        point_radius_units="'meters'",
        point_radius_max_pixels=LARGEST_POINT_PIXELS * scale,
    )


def _dots(scene: Scene, dots: Dots, scale: float) -> pydeck.Layer:
    canvas = scene.canvas
    properties = (
        {"i": int(unit), "t": str(canvas.ids[unit]), "d": detail, "c": colour, "r": round(size, 1)}
        for unit, detail, colour, size in zip(
            dots.units, dots.details, dots.colours, dots.radii.tolist(), strict=True
        )
    )
    return _layer(
        dots.name,
        feature_collection(shapely.points(canvas.lonlat[dots.units]), properties),
        fill="@@=properties.c",
        pickable=True,
        get_point_radius="properties.r",
        get_line_color=list(dots.ring),
        get_line_width=dots.ring_pixels * scale**0.5,
        point_radius_scale=scale,
    )


def _numbers(scene: Scene, numbers: Numbers, scale: float) -> pydeck.Layer:
    """Sized on the ground, so that a city's crowded numbers emerge as one zooms in."""
    heights = (1000 * numbers.heights_km).round().tolist()
    rows = [
        {"t": place.text, "s": metres} | _placed(place)
        for place, metres in zip(numbers.places, heights, strict=True)
    ]
    return _text_layer(
        numbers.name,
        rows,
        size_units="'meters'",
        size_max_pixels=NUMBER_PIXELS * scale**0.5,
        size_min_pixels=13 if numbers.are_few else 0,
        get_color=list(LIGHT.ink),
        font_weight=700,
        font_settings=OUTLINED_FONT,
        outline_width=5,
        outline_color=[255, 255, 255, 255],
    )


def _place_names(scene: Scene, names: PlaceNames, scale: float) -> pydeck.Layer:
    return _text_layer(
        names.name,
        [{"t": p.text, "s": p.pixels, "o": p.offset} | _placed(p) for p in names.places],
        get_pixel_offset="o",
        get_color=list(scene.theme.ink),
        font_weight=600,
        font_settings=CITY_FONT if names.is_bold else SMALL_FONT,
        outline_width=6 if names.is_bold else 0,
        outline_color=[*scene.theme.paper, 255],
    )


def _placed(place: PlaceName) -> dict[str, Any]:
    """Its point, and a box on the ground. It is hidden until that is NAME_BOX_PIXELS wide."""
    row: dict[str, Any] = {"p": [round(degrees, DECIMALS) for degrees in place.lonlat]}
    if np.isinf(place.km_per_pixel):
        return row | {"b": [0, 0, -1, -1]}
    metres = round(500 * NAME_BOX_PIXELS * place.km_per_pixel)
    return row | {"b": [-metres, 0, 2 * metres, -1]}


def _text_layer(name: str, rows: list[dict[str, Any]], **style: Any) -> pydeck.Layer:
    return pydeck.Layer(
        "TextLayer",
        _data(name, Asset(json.dumps(rows).encode())),
        id=name,
        get_text="t",
        get_position="p",
        get_size="s",
        get_content_box="b",
        content_cutoff_pixels=[NAME_BOX_PIXELS, 0],
        character_set="'auto'",
        font_family=FONT,
        **style,
    )
