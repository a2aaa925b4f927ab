import pytest

from districting.model.errors import InputError
from districting.study.recipe import make_recipe

TOML = """
state = ["IA", "MN"]
data = "census2020"
beta = [2, "auto"]
seed = "0..2"
k = 3

[[place]]
name = "Wards"
units = "wards.csv"
id-column = "code"
k = [5, 6]
"""


@pytest.fixture
def written(tmp_path):
    def written(text, encoding="utf-8"):
        (path := tmp_path / "sweep.toml").write_bytes(text.encode(encoding))
        return path

    return written


def test_flags_take_lists_ranges_and_auto():
    flags = {"sample": ["boston"], "k": ["2..4,8"], "beta": ["auto, 2", "4"], "method": ["KMeans"]}
    recipe = make_recipe(flags)
    assert recipe.places[0].ks == (2, 3, 4, 8)
    assert (recipe.grid.values["beta"], recipe.grid.values["method"]) == ((None, 2, 4), ("kmeans",))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_gives_places_with_paths_from_its_own_folder(written, tmp_path, encoding):
    recipe = make_recipe({}, written(TOML, encoding))
    assert [(place.source, place.ks) for place in recipe.places] == [
        ({"state": "IA", "data": "census2020"}, (3,)),
        ({"state": "MN", "data": "census2020"}, (3,)),
        ({"units": str(tmp_path / "wards.csv"), "id_column": "code"}, (5, 6)),
    ]
    assert (recipe.grid.values["beta"], recipe.grid.values["seed"]) == ((2, None), (0, 1, 2))


def test_flags_override_the_file(written):
    recipe = make_recipe({"state": ["RI"], "beta": ["6"]}, written(TOML))
    assert [place.source["state"] for place in recipe.places] == ["RI"]
    assert (recipe.grid.values["beta"], recipe.grid.values["seed"]) == ((6,), (0, 1, 2))


def test_flags_narrow_the_preset():
    recipe = make_recipe({"preset": "paper", "state": ["tx"], "method": ["spectral"]})
    assert [place.ks for place in recipe.places] == [(31, 36)] and len(recipe.grid) == 108


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "Say what to sweep"),
        ("state = IA", "is not TOML"),
        ("version = 2", "Upgrade districting"),
        ('state = "IA"\nbetas = 2', "Did you mean beta"),
        ('state = "IA"\nbeta = []', "beta has no values"),
        ('state = "IA"\nbeta = "wide"', "beta must be 1 or more"),
        ('state = "IA"\nphi = true', "phi must be"),
        ('state = "IA"\nepsilon = "1%"', "0.01 means 1%"),
        ('state = "IA"\nk = "8..2"', "a range such as"),
        ('state = "IA"\nk = 2.5', "k must be a whole number"),
        ('state = "IA"\npick = 0', "pick must be"),
        ('sample = "boston"\ndata = "acs2017"', "go with --state"),
        ('state = "IA"\ntracts = "."', "goes with --preset"),
        ('preset = "papers"', "no preset"),
        ("units = 3", "in quotation marks"),
        ('[place]\nstate = "IA"', r"\[\[place\]\]"),
        ("[[place]]\nk = 3", "exactly one of"),
        ('[[place]]\nstate = "IA"\nbeta = 2', "Move it above"),
    ],
)
def test_a_mistake_is_named(written, text, complaint):
    with pytest.raises(InputError, match=complaint):
        make_recipe({}, written(text))


def test_a_legacy_code_page_is_not_guessed(written):
    with pytest.raises(InputError, match="Save it as UTF-8"):
        make_recipe({}, written('units = "округа.csv"', "cp1251"))
