from pathlib import Path

import pytest

from districting.data import load
from districting.data.first_release import earlier_readings

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("path", "fingerprint"),
    [
        ("geoid-town-padded/wards.geojson", "cc6eed6419c33765"),
        ("format-wkt-csv-with-latlon/wards.csv", "9da4556ed3efdfea"),
    ],
)
def test_the_first_releases_fingerprint_is_among_the_earlier_readings(path, fingerprint):
    units = load(CASES / path)
    assert fingerprint in [old.fingerprint[:16] for old in earlier_readings(units, units.source)]
