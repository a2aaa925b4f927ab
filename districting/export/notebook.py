"""A result as HTML, for notebooks. It needs no script and no network."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from districting.export.svg.drawing import draw
from districting.export.svg.layers import layers_of
from districting.export.tables import FORMATS
from districting.model.phrases import counted
from districting.model.plan import Plan
from districting.model.units import Units

MAP_PIXELS = 420
# These keep a notebook small, whatever the size of the plan.
MAX_ROWS = 60
MAX_PROBLEMS = 10


def page(
    units: Units,
    plan: Plan,
    districts: pd.DataFrame,
    sentences: Sequence[str],
    problems: Sequence[str],
) -> str:
    title = f"{units.name}: {counted(len(districts), 'district')}"
    listed = list(problems[:MAX_PROBLEMS])
    if len(problems) > MAX_PROBLEMS:
        listed.append(f"{len(problems) - MAX_PROBLEMS} more are in validity.problems.")
    items = "".join(f"<li>{escape(problem)}</li>" for problem in listed)
    table = districts.to_html(index=False, formatters=FORMATS, max_rows=MAX_ROWS, border=0)
    # The classes stop Jupyter from reading a name between two dollar signs as mathematics.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><h4>{escape(title)}</h4>'
        f"<p>{'<br/>'.join(map(escape, sentences))}</p>{items and f'<ul>{items}</ul>'}"
        f"{draw(layers_of(units, plan), title, MAP_PIXELS).svg}{table}</div>"
    )
