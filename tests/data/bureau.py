"""An invented Rhode Island in the Census Bureau's formats, for a mirror folder.

It has 4 × 3 blocks. Each column is a tract of two block groups, and each half a county. The top
row of the last column is a water tract, which the cartographic file lacks.

    row 2    30   60   90  water       precincts: a row of each county
    row 1    20   50   80   110        towns: Alder (row 0) and Birch (rows 1 and 2)
    row 0    10   40   70   100        place: Cedar (rows 0 and 1 of column 0)
"""

import geopandas as gpd
import shapely

from districting.data.census import sources
from districting.data.census.datasets import find_dataset
from districting.data.census.states import find_state
from tests.data.builders import shapefile_parts, square, write, write_zip

STATE = find_state("RI")


def blocks():
    rows = []
    for column in range(4):
        for row in range(3):
            is_water = (column, row) == (3, 2)
            county = "001" if column < 2 else "003"
            tract = "990100" if is_water else f"0{column + 1}0100"
            shape = square(column, row, -71.5, 41.6)
            rows.append(
                {
                    "GEOID20": f"44{county}{tract}{1 + (row > 0)}00{row}",
                    "POP20": 0 if is_water else 10 * (3 * column + row + 1),
                    "ALAND20": 0 if is_water else 1000,
                    "INTPTLON20": f"{shape.centroid.x + 0.001:+012.7f}",
                    "INTPTLAT20": f"{shape.centroid.y:+011.7f}",
                    "column": column,
                    "row": row,
                    "geometry": shape,
                }
            )
    return gpd.GeoDataFrame(rows, crs=4269)


def merged(codes, **columns):
    """The blocks merged by code, with a column for each function of the code."""
    shapes = blocks().geometry.groupby(codes).agg(shapely.union_all)
    table = {name: [value(code) for code in shapes.index] for name, value in columns.items()}
    return gpd.GeoDataFrame(table, geometry=list(shapes), crs=4269)


class Mirror:
    def __init__(self, folder):
        self.folder = folder

    def add(self, remote, content):
        """A GeoDataFrame as a zipped shapefile, a dict as a zip, or text."""
        path = self.folder / remote.path
        if isinstance(content, gpd.GeoDataFrame):
            content = shapefile_parts(content, self.folder / "scratch", path.stem)
        return write_zip(path, content) if isinstance(content, dict) else write(path, content)

    def remove(self, *remotes):
        for remote in remotes:
            (self.folder / remote.path).unlink()


def shapes_file(level):
    return sources.boundary_file(STATE, 2020, level, "cartographic")


TRACT_COUNTS = sources.population_file(STATE, find_dataset("census2020"), "tract")
REDISTRICTING = sources.redistricting_file(STATE)
ASSIGNMENTS = sources.block_assignment_file(STATE)
TOWNS, PLACES = (sources.locality_files(STATE, kind)[0] for kind in ("town", "place"))


def fill(mirror):
    frame = blocks()
    mirror.add(shapes_file("block"), frame.iloc[::-1])

    tracts = frame.GEOID20.str[:11]
    mirror.add(shapes_file("tract"), merged(tracts.where(frame.ALAND20 > 0), GEOID=str))
    lines = ["STATEFP,COUNTYFP,TRACTCE,POPULATION,LATITUDE,LONGITUDE"]
    for tract, rows in frame.groupby(tracts):
        point = f"{rows.INTPTLAT20.iloc[0][:-1]},{rows.INTPTLON20.iloc[0][:-1]}"
        lines.append(f"44,{tract[2:5]},{tract[5:]},{rows.POP20.sum()},{point}")
    mirror.add(TRACT_COUNTS, "\n".join(lines))

    town = frame.row.map({0: "Alder", 1: "Birch", 2: "Birch"})
    precincts = frame.GEOID20.str[:5] + "00A00" + frame.row.astype(str)
    names = dict(zip(precincts, town.str.upper() + " " + precincts.str[4::6], strict=True))
    precinct_shapes = merged(
        precincts, GEOID20=str, VTDST20=lambda code: code[5:], NAME20=names.get
    )
    mirror.add(shapes_file("precinct"), precinct_shapes)

    town_codes = {"Alder": "4400100100", "Birch": "4400100200"}
    mirror.add(TOWNS, merged(town, GEOID=town_codes.get, NAMELSAD="{} town".format))
    place = frame.row.map({0: "12345", 1: "12345"}).where(frame.column == 0)
    mirror.add(PLACES, merged(place, GEOID="44{}".format, NAMELSAD=lambda _: "Cedar city"))

    def assignment(**columns):
        return frame[["GEOID20"]].assign(**columns).to_csv(sep="|", index=False)

    members = {
        "a_MCD.txt": assignment(COUNTYFP="001", COUSUBFP=town.map(town_codes).str[5:]),
        "a_INCPLACE_CDP.txt": assignment(PLACEFP=place),
        "a_VTD.txt": assignment(COUNTYFP=precincts.str[2:5], DISTRICT=precincts.str[5:]),
    }
    mirror.add(ASSIGNMENTS, members)


def redistricting_members():
    """P.L. 94-171, in which a tenth of each block is Hispanic and half of it is of voting age."""
    members = {"rigeo2020.pl": [], "ri000012020.pl": [], "ri000022020.pl": []}
    for record, block in enumerate(blocks().itertuples(), 1):
        geography = {0: "PLST", 1: "RI", 2: "750", 7: record, 8: f"7500000US{block.GEOID20}"}
        geography |= {9: block.GEOID20, 84: block.ALAND20, 90: block.POP20}
        geography |= {92: block.INTPTLAT20, 93: block.INTPTLON20}
        members["rigeo2020.pl"].append([geography.get(at, "") for at in range(97)])
        for segment, width, total in ((1, 149, block.POP20), (2, 152, block.POP20 // 2)):
            cells = {0: "PLST", 1: "RI", 3: f"0{segment}", 4: record, 5: total, 77: total // 10}
            members[f"ri0000{segment}2020.pl"].append([cells.get(at, 0) for at in range(width)])
    return {
        name: "".join("|".join(map(str, row)) + "\n" for row in rows)
        for name, rows in members.items()
    }


def block_list(codes, header="GEOID,CDFP"):
    """A national list, with these districts for the blocks in the order of `blocks`."""
    rows = [f"{block},{code}" for block, code in zip(blocks().GEOID20, codes, strict=True)]
    return {
        "National.txt": "\r\n".join(
            [header, f"010010201001000{',07' * header.count(',')}", *rows, ""]
        )
    }
