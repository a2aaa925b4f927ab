"""Choosing one of the layers that a file holds."""

from pathlib import PurePosixPath

from districting.data.phrases import FORMATS, must_choose, quote
from districting.model.errors import InputError


def choose_layer(layers: list[str], wanted: str | None, name: str) -> str:
    """By its full name, or by a file's name without its folder and suffix."""
    if not layers:
        raise InputError(f"{name} holds no map or table that can be read. {FORMATS}")
    if len(layers) == 1:
        return layers[0]
    if wanted is None:
        raise must_choose(f"{name} holds several layers.", "layer", layers)
    if wanted in layers:
        return wanted
    named = [layer for layer in layers if PurePosixPath(layer).stem.lower() == wanted.lower()]
    if len(named) != 1:
        raise must_choose(f"{name} has no single layer {quote(wanted)}.", "layer", layers)
    return named[0]
