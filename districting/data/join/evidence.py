"""Weighing the evidence that a column of the units and one of a table hold the same IDs.

Names and codes do not match by chance. Small numbers do: any two numberings of the same units
match in full. So a numbering needs the support of its column's name, and gives way to names and
codes that pair the rows differently.
"""

import re
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from districting.data.files.table import plain_name
from districting.data.join.id_columns import KIND_OF_UNIT, IdColumn
from districting.data.join.spelling import locate

# Columns that share less of the shorter table's IDs than this are not compared row by row.
LEAST_OVERLAP = 0.1
# A pairing that matches this share of what the best does may be the true one, with misspellings.
RIVAL_SHARE = 0.75
# The share of a short table's rows that must match, where its IDs are only numbers.
NEARLY_ALL = 0.9
STRONG, WEAK = 2, 1
_ANY_NUMBERING = r"id|key|no|nr|num|number"


class Pairing:
    """
    Attributes:
        matches: How many different IDs of the units are in the table.
        pairs: (m, 2) the unit and the row of each match that is one to one.
        is_confirmed: Whether other columns pair the rows in the same way.
    """

    def __init__(self, left: IdColumn, right: IdColumn) -> None:
        self.left, self.right = left, right
        unit = locate(right.spellings, left.spellings)
        rows = np.flatnonzero(unit >= 0)
        times = np.bincount(unit[rows], minlength=len(left.ids))
        self.matches = int(np.count_nonzero(times))
        is_single = (times == 1) & ~left.ids.duplicated(keep=False).to_numpy()
        self.pairs = np.column_stack([unit[rows], rows])[is_single[unit[rows]]]
        self.is_confirmed = False
        self._matched = right.ids.iloc[rows]

    @cached_property
    def has_words(self) -> bool:
        """Whether the IDs have more than digits. "Ward 3" matched to 3 is still a number."""
        sides = (self._matched, self.left.ids)
        return all(ids.str.fullmatch(r"[-\d.,]*").mean() < 0.5 for ids in sides)

    @cached_property
    def is_distinctive(self) -> bool:
        """Whether the IDs are names or long codes."""
        lengths = self._matched.str.len()
        is_named = self.left.is_named_like_ids or self.right.is_named_like_ids
        is_long = lengths.min() >= (4 if is_named else 5) and lengths.max() - lengths.min() <= 1
        return self.has_words or bool(is_long and self._matched.str.fullmatch(r"[-\d.]+").all())

    @property
    def has_same_name(self) -> bool:
        return plain_name(self.left.name) == plain_name(self.right.name)

    @cached_property
    def name_evidence(self) -> int:
        """Ward and Ward is strong. ID and ID, or Ward and WARD_NO, is weak."""
        one, other = plain_name(self.left.name), plain_name(self.right.name)
        if self.has_same_name:
            is_specific = self.left.is_named_like_ids and not re.fullmatch(_ANY_NUMBERING, one)
            return STRONG if is_specific else WEAK
        return WEAK * any(kind in other for kind in re.findall(KIND_OF_UNIT, one))

    @property
    def evidence(self) -> int:
        return STRONG * self.is_distinctive + self.name_evidence

    @property
    def is_doubtful(self) -> bool:
        """Whether only two numberings speak for it. Any file's ID may count its rows."""
        is_row_count = re.fullmatch(_ANY_NUMBERING, plain_name(self.right.name)) and (
            self.right.runs_with_the_rows
        )
        return self.evidence <= (WEAK if is_row_count else 0) and not self.is_confirmed

    def is_credible(self, *, is_only_choice: bool) -> bool:
        """`is_only_choice`: the table has no column of names or codes that could be its ID."""
        units, rows = self.left.ids.nunique(), int((self.right.ids != "").sum())
        if self.is_distinctive:
            return 2 * self.matches >= min(units, rows)
        is_named = bool(self.name_evidence) or self.right.is_named_like_ids
        if not (is_named or is_only_choice):
            return 2 * len(self.pairs) > units and not self.right.runs_with_the_rows
        matches = self.matches if self.name_evidence else len(self.pairs)
        return 2 * matches > units or len(self.pairs) >= NEARLY_ALL * rows

    def contradicts(self, other: "Pairing") -> bool:
        """Whether the two give a unit different rows, or a row different units."""
        pairs = pd.DataFrame(np.concatenate([self.pairs, other.pairs])).drop_duplicates()
        return not (pairs[0].is_unique and pairs[1].is_unique)

    def confirms(self, other: "Pairing") -> bool:
        in_both = np.isin(self.pairs[:, 0], other.pairs[:, 0])
        return bool(in_both.any()) and not self.contradicts(other)


def best_pairings(left: list[IdColumn], right: list[IdColumn]) -> list[Pairing]:
    """The pairing that the evidence supports, several that it cannot tell apart, or none."""
    found = [pairing for pairing in _overlapping(left, right) if pairing.matches]
    is_only_choice = not any(c.is_unique and c.ids.str.contains(r"[^-\d.,]").all() for c in right)
    witnesses = [pairing for pairing in found if pairing.has_words and len(pairing.pairs) > 1]
    credible = [
        pairing
        for pairing in found
        if pairing.is_credible(is_only_choice=is_only_choice)
        and (pairing.evidence >= STRONG or not any(map(pairing.contradicts, witnesses)))
    ]
    if not credible:
        return []
    leader = max(credible, key=lambda pairing: (pairing.evidence, pairing.matches))
    if rivals := [pairing for pairing in credible if _is_rival(pairing, leader)]:
        return [leader, *rivals]
    # Of those that agree, one may also match the rows that are misspelt in another.
    agreeing = [
        pairing
        for pairing in found
        if (pairing in credible or np.array_equal(pairing.pairs, leader.pairs))
        and (pairing is leader or pairing.confirms(leader))
    ]
    best = max(agreeing, key=_completeness)
    best.is_confirmed = len(agreeing) > 1
    return [best]


def _completeness(pairing: Pairing) -> tuple[int, bool, int, bool]:
    left, right = pairing.left, pairing.right
    as_written = np.unique(locate(right.spellings, left.spellings, plainly=False))
    return pairing.matches, left.is_unique, int((as_written >= 0).sum()), pairing.has_same_name


def _is_rival(pairing: Pairing, leader: Pairing) -> bool:
    is_beyond_doubt = leader.evidence == 2 * STRONG and leader.matches == len(leader.left.ids)
    return (
        (pairing.evidence == leader.evidence or pairing.name_evidence == STRONG)
        and pairing.matches >= (1 if is_beyond_doubt else RIVAL_SHARE) * leader.matches
        and pairing.contradicts(leader)
    )


def _overlapping(left: list[IdColumn], right: list[IdColumn]) -> list[Pairing]:
    """One product counts the IDs that every two columns share, so that wide tables stay quick."""
    if not left or not right:
        return []
    keys = [column.spellings.plain.drop_duplicates() for column in left + right]
    codes, _ = pd.factorize(pd.concat(keys))
    owners = np.repeat(np.arange(len(keys)), [len(column) for column in keys])
    holds = sparse.csr_array((np.ones(len(codes), np.int32), (owners, codes)))
    shared = (holds[: len(left)] @ holds[len(left) :].T).toarray()
    enough = LEAST_OVERLAP * min(len(left[0].ids), len(right[0].ids))
    return [Pairing(left[one], right[other]) for one, other in np.argwhere(shared >= enough)]
