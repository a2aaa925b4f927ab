import geopandas as gpd
import shapely

from districting import load
from districting.data.work import read_work


def select(visitor, *ids):
    visitor.settle()
    field = visitor.part("find").locator("input")
    field.click()
    field.fill(" ".join(ids))
    field.press("Enter")
    visitor.sees("In district")


def test_links_and_polygons_go_from_uploads_through_edits_into_saved_work(offline, visit, tmp_path):
    units = load(sample="boston")
    one, other = units.ids[units.adjacency.borders[40]]
    (table := tmp_path / "bridges.csv").write_text(f"FROM,TO\n{units.ids[0]},{units.ids[-1]}")
    circles = shapely.buffer(shapely.points(units.lonlat[[10, 11]]), 0.02)
    areas = tmp_path / "communities.geojson"
    gpd.GeoDataFrame({"name": ["A", "B"]}, geometry=circles, crs=4326).to_file(areas)

    visitor = visit(offline + "/data?sample=boston&k=1")
    visitor.upload("links", table)
    visitor.sees("Added 1 link")
    visitor.upload("polygons", areas)
    visitor.asked(links=table.name, keep_whole=areas.name)
    visitor.page.reload()
    visitor.sees("Added 1 link")
    visitor.go_to("Edit")
    visitor.sees("from the drawn plan", visitor.SOLVE_MS)
    select(visitor, one, other)
    visitor.button("Cut apart").click()
    visitor.sees("1 cut connection")
    select(visitor, units.ids[0], units.ids[-1])
    visitor.button("Unlink").click()
    visitor.sees("Click the map, or use Find")
    visitor.button("Undo").click()
    visitor.sees("1 added link")
    visitor.settle()
    saved = read_work(visitor.download(visitor.button("Save work"), tmp_path / "saved")).units
    assert (len(saved.adjacency.added), len(saved.adjacency.cut)) == (1, 1)
    assert saved.communities[areas.name].names == ("A", "B")
