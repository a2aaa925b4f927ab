"""The states, DC and Puerto Rico, and how many districts each draws."""

from dataclasses import dataclass
from difflib import get_close_matches

from districting.data.census.datasets import find_dataset
from districting.model.errors import InputError

CHAMBERS = ("congress", "senate", "house")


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


STATES = (
    State("Alabama", "AL", "01", 7, 7, 35, 105),
    State("Alaska", "AK", "02", 1, 1, 20, 40),
    State("Arizona", "AZ", "04", 9, 9, 30, 30),
    State("Arkansas", "AR", "05", 4, 4, 35, 100),
    State("California", "CA", "06", 53, 52, 40, 80),
    State("Colorado", "CO", "08", 7, 8, 35, 65),
    State("Connecticut", "CT", "09", 5, 5, 36, 151),
    State("Delaware", "DE", "10", 1, 1, 21, 41),
    State("District of Columbia", "DC", "11", 1, 1, 8, None),
    State("Florida", "FL", "12", 27, 28, 40, 120),
    State("Georgia", "GA", "13", 14, 14, 56, 180),
    State("Hawaii", "HI", "15", 2, 2, 25, 51),
    State("Idaho", "ID", "16", 2, 2, 35, 35),
    State("Illinois", "IL", "17", 18, 17, 59, 118),
    State("Indiana", "IN", "18", 9, 9, 50, 100),
    State("Iowa", "IA", "19", 4, 4, 50, 100),
    State("Kansas", "KS", "20", 4, 4, 40, 125),
    State("Kentucky", "KY", "21", 6, 6, 38, 100),
    State("Louisiana", "LA", "22", 6, 6, 39, 105),
    State("Maine", "ME", "23", 2, 2, 35, 151),
    State("Maryland", "MD", "24", 8, 8, 47, 47),
    State("Massachusetts", "MA", "25", 9, 9, 40, 160),
    State("Michigan", "MI", "26", 14, 13, 38, 110),
    State("Minnesota", "MN", "27", 8, 8, 67, 134),
    State("Mississippi", "MS", "28", 4, 4, 52, 122),
    State("Missouri", "MO", "29", 8, 8, 34, 163),
    State("Montana", "MT", "30", 1, 2, 50, 100),
    State("Nebraska", "NE", "31", 3, 3, 49, None),
    State("Nevada", "NV", "32", 4, 4, 21, 42),
    State("New Hampshire", "NH", "33", 2, 2, 24, 400),
    State("New Jersey", "NJ", "34", 12, 12, 40, 40),
    State("New Mexico", "NM", "35", 3, 3, 42, 70),
    State("New York", "NY", "36", 27, 26, 63, 150),
    State("North Carolina", "NC", "37", 13, 14, 50, 120),
    State("North Dakota", "ND", "38", 1, 1, 47, 47),
    State("Ohio", "OH", "39", 16, 15, 33, 99),
    State("Oklahoma", "OK", "40", 5, 5, 48, 101),
    State("Oregon", "OR", "41", 5, 6, 30, 60),
    State("Pennsylvania", "PA", "42", 18, 17, 50, 203),
    State("Rhode Island", "RI", "44", 2, 2, 38, 75),
    State("South Carolina", "SC", "45", 7, 7, 46, 124),
    State("South Dakota", "SD", "46", 1, 1, 35, 35),
    State("Tennessee", "TN", "47", 9, 9, 33, 99),
    State("Texas", "TX", "48", 36, 38, 31, 150),
    State("Utah", "UT", "49", 4, 4, 29, 75),
    State("Vermont", "VT", "50", 1, 1, 30, 150),
    State("Virginia", "VA", "51", 11, 11, 40, 100),
    State("Washington", "WA", "53", 10, 10, 49, 49),
    State("West Virginia", "WV", "54", 3, 2, 17, 100),
    State("Wisconsin", "WI", "55", 8, 8, 33, 99),
    State("Wyoming", "WY", "56", 1, 1, 31, 62),
    State("Puerto Rico", "PR", "72", 1, 1, 8, 40),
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
