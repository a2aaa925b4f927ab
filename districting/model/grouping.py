"""Units gathered into counties, towns or any other groups that a plan may keep whole."""

from dataclasses import dataclass

from districting.model.arrays import Ints

NO_GROUP = -1


@dataclass(frozen=True, eq=False)
class Grouping:
    """Each unit's group. A group may be in pieces, and a unit may be in none.

    Attributes:
        name: As `keep_whole` gives it: "county", "town", "place" or a column's name.
        labels: (n,) each unit's group as a position in `codes`, or NO_GROUP.
        codes: (g,) each group's ID, or its value in the column.
        names: (g,) each group's name for people, such as "Polk County".
        singular, plural: What a group is called in a sentence: "county" and "counties".
    """

    name: str
    labels: Ints
    codes: tuple[str, ...]
    names: tuple[str, ...]
    singular: str
    plural: str
