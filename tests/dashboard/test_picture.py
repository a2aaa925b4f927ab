import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from districting.dashboard.maps.picture import picture_of
from districting.dashboard.maps.step_scenes import scene_of
from districting.dashboard.maps.steps import LAYERS
from districting.export.palette import LIGHT


def test_a_png_shows_every_district(drawing):
    png = picture_of(scene_of(drawing, "districts", LIGHT), "Boston", "png")
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))
    for colour in set(drawing.colouring.districts):
        assert (pixels == LIGHT.fill(colour)).all(axis=2).sum() > 100


@pytest.mark.parametrize("step", ["population", "activations", "districts"])
def test_an_svg_has_a_path_for_each_unit_whatever_its_title(drawing, step):
    svg = picture_of(scene_of(drawing, step, LIGHT, shown=LAYERS), r"<b> $\x$ -->", "svg")
    assert len(ElementTree.fromstring(svg).findall(".//{*}path")) > len(drawing.canvas)
