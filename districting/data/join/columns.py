"""Finding the columns of population, of coordinates, and of other figures."""

from collections.abc import Collection

import pandas as pd
from pandas.api.types import is_numeric_dtype

from districting.data.files.numbers import read_numbers, try_numbers
from districting.data.files.table import Table, as_text
from districting.data.phrases import must_choose, quote
from districting.model.join_report import Note

TOTAL_POPULATION = (
    r"(tot(al)?)?(pop|population|persons|people|residents|inhabitants)(tot(al)?)?\d*"
    # The total's code in the decennial tables, the ACS, American FactFinder and NHGIS.
    r"|p0010001|p001001|p1001n|b0100[13](001e?|e001|e1)|s0101c01001e|dp050001e"
    r"|hd01vd01|d001|u7[bh]001|h7v001"
)
POPULATION_LIKE = (
    rf"{TOTAL_POPULATION}|.*"
    r"(pop(?!lar)|people|persons|resident|habitant|einwohner|bevolk|poblacion|inwoner).*"
)
# A part of the population, or a rate, is never taken without being asked for.
_NOT_A_TOTAL = (
    r".*(white|black|asian|hisp|latin|male|vot|vap|adult|child|over|under|age|citizen"
    r"|dens|pct|perc|share|rate|moe|sq|chang|income|median|mean).*"
)

_POINT_NAMES = (("longitude", "latitude"), ("lon|long|lng", "lat"), ("x", "y"))
# Interior points and centroids, which are of use only where there are no polygons.
_STAND_IN_POINT_NAMES = (
    ("cx|centroidx|pointx|xcoord", "cy|centroidy|pointy|ycoord"),
    (r"intptlong?\d*", r"intptlat\d*"),
    (r"lon(gitude)?(deg|dd|wgs84)|.+lon(gitude)?", r"lat(itude)?(deg|dd|wgs84)|.+lat(itude)?"),
    ("easting", "northing"),
)
COORDINATE = "|".join(name for pair in _POINT_NAMES + _STAND_IN_POINT_NAMES[:2] for name in pair)

_CENSUS_MISSING = [-111_111_111 * digit for digit in (2, 3, 5, 6, 8, 9)]
# Codes, sizes and margins of error: numbers that mean nothing when they are added up.
_NOT_A_FIGURE = (
    rf"{COORDINATE}|(.*geoid.*|(object|f|g|o)?id|index|column1|unnamed0|geocode|fips|name|year"
    r"|(state|county|tract|blkgrp|block|blockgroup|cousub|place|region|division)(fp|ce|ns|cc|a)?"
    r"|sumlev|geovar|geocomp|chariter|cifsn|logrecno|basename|lsadc?|cbsa|memi|csa|metdiv|nmemi"
    r"|c?necta(div)?|cd|sld[ul]|vtd|zcta|puma|sd(elm|sec|uni)|a(rea)?(land|wate?r)|area"
    r"|shape.*|boundary(node|perim)|[a-z]\d{5}(\d{3}(m|ma|ea)|m\d{3})|hd02vd|moe"
    r"|a[a-z0-9]{3}m\d{3})\d*"
)


def find_population(table: Table, wanted: str | None, id_name: str) -> tuple[str, list[Note]]:
    if wanted is not None:
        return table.require(wanted, "population_column"), []
    totals = [name for name in table.matching(TOTAL_POPULATION) if name != id_name]
    not_totals = table.matching(_NOT_A_TOTAL)
    names = totals or [
        name
        for name in table.matching(POPULATION_LIKE)
        if name not in (id_name, *not_totals) and try_numbers(table, name) is not None
    ]
    if names and all(_same_numbers(table, names[0], other) for other in names[1:]):
        return names[0], []
    if names:
        cause = f"Several columns of {table.name} could be the population."
        raise must_choose(cause, "population_column", names)

    figures = list(read_figures(table, [id_name]))
    if len(figures) == 1 and table.shapes is None and figures[0] not in not_totals:
        message = (
            f"{quote(figures[0])}, the only column of figures in {table.name}, was taken as the "
            "population. If it is not, give a table that has one."
        )
        return figures[0], [Note("guessed", message, "warning")]
    cause = f"No column of {table.name} is named like a population."
    if table.shapes is not None:
        cause += " Give a table of population with --population."
    raise must_choose(cause, "population_column", figures)


def _same_numbers(table: Table, one: str, other: str) -> bool:
    numbers = try_numbers(table, one)
    return numbers is not None and numbers.equals(try_numbers(table, other))


def find_point_columns(table: Table, *, stand_ins: bool) -> tuple[str, str] | None:
    for x, y in _POINT_NAMES + (_STAND_IN_POINT_NAMES if stand_ins else ()):
        if (xs := table.matching(x)) and (ys := table.matching(y)):
            return xs[0], ys[0]
    return None


def read_points(table: Table, names: tuple[str, str], *, degrees: bool = True) -> pd.DataFrame:
    x, y = (read_numbers(table, name, grouped=not degrees) for name in names)
    return pd.DataFrame({"x": x, "y": y})


def read_figures(table: Table, used: Collection[str]) -> pd.DataFrame:
    """The other columns that can be totalled by district, such as race or votes."""
    skipped = {*used, *table.matching(_NOT_A_FIGURE), table.own_index}
    figures = {}
    for name in table.columns:
        numbers = None if name in skipped else try_numbers(table, name)
        if numbers is not None and not _has_leading_zeros(table.rows[name]):
            figures[name] = numbers.mask(numbers.isin(_CENSUS_MISSING))
    return pd.DataFrame(figures, index=table.rows.index)


def _has_leading_zeros(values: pd.Series) -> bool:
    return not is_numeric_dtype(values) and bool(as_text(values).str.match(r"0\d").any())
