"""The states, DC and Puerto Rico, and how many districts each draws."""

from dataclasses import dataclass
from difflib import get_close_matches

from districting.data.census.datasets import COUNTS, find_dataset
from districting.model.errors import InputError

CHAMBERS = ("congress", "senate", "house")
# Courts presume that a legislature's map is fair within a range of 10%. Congress is held to
# near equality, and 0.5% is as near as whole tracts come in every state.
USUAL_EPSILON = {"congress": 0.005, "senate": 0.05, "house": 0.05}
# About ten tracts. Districts with fewer often cannot be balanced within 5%.
FEWEST_PEOPLE_FOR_TRACTS = 40_000


@dataclass(frozen=True)
class State:
    """`senate` and `house` count districts of equal population, which may elect several members.

    Where districts differ in size (New Hampshire's house, Vermont), they count members.
    """

    name: str
    abbreviation: str
    fips: str
    congress_2010: int
    congress_2020: int
    senate: int
    house: int | None
    million_people: float


@dataclass(frozen=True)
class ChamberPreset:
    """A chamber's districts, their usual tolerance, and the coarsest level that can meet it."""

    k: int
    epsilon: float
    level: str


STATES = (
    State("Alabama", "AL", "01", 7, 7, 35, 105, 5.0),
    State("Alaska", "AK", "02", 1, 1, 20, 40, 0.7),
    State("Arizona", "AZ", "04", 9, 9, 30, 30, 7.2),
    State("Arkansas", "AR", "05", 4, 4, 35, 100, 3.0),
    State("California", "CA", "06", 53, 52, 40, 80, 39.5),
    State("Colorado", "CO", "08", 7, 8, 35, 65, 5.8),
    State("Connecticut", "CT", "09", 5, 5, 36, 151, 3.6),
    State("Delaware", "DE", "10", 1, 1, 21, 41, 1.0),
    State("District of Columbia", "DC", "11", 1, 1, 8, None, 0.7),
    State("Florida", "FL", "12", 27, 28, 40, 120, 21.5),
    State("Georgia", "GA", "13", 14, 14, 56, 180, 10.7),
    State("Hawaii", "HI", "15", 2, 2, 25, 51, 1.5),
    State("Idaho", "ID", "16", 2, 2, 35, 35, 1.8),
    State("Illinois", "IL", "17", 18, 17, 59, 118, 12.8),
    State("Indiana", "IN", "18", 9, 9, 50, 100, 6.8),
    State("Iowa", "IA", "19", 4, 4, 50, 100, 3.2),
    State("Kansas", "KS", "20", 4, 4, 40, 125, 2.9),
    State("Kentucky", "KY", "21", 6, 6, 38, 100, 4.5),
    State("Louisiana", "LA", "22", 6, 6, 39, 105, 4.7),
    State("Maine", "ME", "23", 2, 2, 35, 151, 1.4),
    State("Maryland", "MD", "24", 8, 8, 47, 47, 6.2),
    State("Massachusetts", "MA", "25", 9, 9, 40, 160, 7.0),
    State("Michigan", "MI", "26", 14, 13, 38, 110, 10.1),
    State("Minnesota", "MN", "27", 8, 8, 67, 134, 5.7),
    State("Mississippi", "MS", "28", 4, 4, 52, 122, 3.0),
    State("Missouri", "MO", "29", 8, 8, 34, 163, 6.2),
    State("Montana", "MT", "30", 1, 2, 50, 100, 1.1),
    State("Nebraska", "NE", "31", 3, 3, 49, None, 2.0),
    State("Nevada", "NV", "32", 4, 4, 21, 42, 3.1),
    State("New Hampshire", "NH", "33", 2, 2, 24, 400, 1.4),
    State("New Jersey", "NJ", "34", 12, 12, 40, 40, 9.3),
    State("New Mexico", "NM", "35", 3, 3, 42, 70, 2.1),
    State("New York", "NY", "36", 27, 26, 63, 150, 20.2),
    State("North Carolina", "NC", "37", 13, 14, 50, 120, 10.4),
    State("North Dakota", "ND", "38", 1, 1, 47, 47, 0.8),
    State("Ohio", "OH", "39", 16, 15, 33, 99, 11.8),
    State("Oklahoma", "OK", "40", 5, 5, 48, 101, 4.0),
    State("Oregon", "OR", "41", 5, 6, 30, 60, 4.2),
    State("Pennsylvania", "PA", "42", 18, 17, 50, 203, 13.0),
    State("Rhode Island", "RI", "44", 2, 2, 38, 75, 1.1),
    State("South Carolina", "SC", "45", 7, 7, 46, 124, 5.1),
    State("South Dakota", "SD", "46", 1, 1, 35, 35, 0.9),
    State("Tennessee", "TN", "47", 9, 9, 33, 99, 6.9),
    State("Texas", "TX", "48", 36, 38, 31, 150, 29.1),
    State("Utah", "UT", "49", 4, 4, 29, 75, 3.3),
    State("Vermont", "VT", "50", 1, 1, 30, 150, 0.6),
    State("Virginia", "VA", "51", 11, 11, 40, 100, 8.6),
    State("Washington", "WA", "53", 10, 10, 49, 49, 7.7),
    State("West Virginia", "WV", "54", 3, 2, 17, 100, 1.8),
    State("Wisconsin", "WI", "55", 8, 8, 33, 99, 5.9),
    State("Wyoming", "WY", "56", 1, 1, 31, 62, 0.6),
    State("Puerto Rico", "PR", "72", 1, 1, 8, 40, 3.3),
)

_CHAMBERS_BEFORE_2020 = {("WY", "senate"): 30, ("WY", "house"): 60}
_BY_NAME = {
    key.lower(): state for state in STATES for key in (state.name, state.abbreviation, state.fips)
}


def find_state(text: str | int | State) -> State:
    """By name, postal abbreviation or FIPS code, in any letter case."""
    if isinstance(text, State):
        return text
    words = str(text).lower().replace(".", "").replace("-", " ").replace("_", " ").split()
    key = " ".join(words).zfill(2)
    if key in _BY_NAME:
        return _BY_NAME[key]
    close = get_close_matches(key, _BY_NAME, n=1, cutoff=0.7)
    hint = f" Did you mean {_BY_NAME[close[0]].name}?" if close else ""
    raise InputError(
        f"There is no state {text!r}.{hint} Give a name, an abbreviation or a FIPS code, "
        "such as Iowa, IA or 19."
    )


def seats(state: str | int | State, chamber: str = "congress", data: str | None = None) -> int:
    """The number of districts of a chamber, in the decade of the data."""
    state = find_state(state)
    earlier = find_dataset(data).decade < 2020
    if chamber not in CHAMBERS:
        raise InputError(f"There is no chamber {chamber!r}. Choose congress, senate or house.")
    if chamber == "congress":
        return state.congress_2010 if earlier else state.congress_2020
    districts = state.senate if chamber == "senate" else state.house
    if districts is None:
        raise InputError(f"{state.name} has only one chamber. Choose senate, or give k.")
    if earlier:
        return _CHAMBERS_BEFORE_2020.get((state.abbreviation, chamber), districts)
    return districts


def chamber_preset(
    state: str | int | State, chamber: str = "congress", data: str | None = None
) -> ChamberPreset:
    """The level "block" goes with the 2020 counts, whatever `data` is."""
    state, k = find_state(state), seats(state, chamber, data)
    if state.million_people * 1e6 / k >= FEWEST_PEOPLE_FOR_TRACTS:
        return ChamberPreset(k, USUAL_EPSILON[chamber], "tract")
    return ChamberPreset(seats(state, chamber, COUNTS), USUAL_EPSILON[chamber], "block")
