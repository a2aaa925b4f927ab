"""What the votes of two parties would give under a plan. They never steer the drawing."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from districting.model.arrays import Floats
from districting.model.errors import InputError


@dataclass(frozen=True, eq=False)
class VoteScores:
    """Shares are of the two parties' votes. A positive gap or difference favours the first party.

    Attributes:
        shares: (k,) the first party's share in each district. NaN where nobody voted.
        vote_share: The first party's share in all.
        seats: The districts that each party wins. A tie counts for neither.
        efficiency_gap: The second party's wasted votes less the first's, over all votes. A loser
            wastes all its votes, and a winner those above half (Stephanopoulos and McGhee 2015).
        mean_median: The first party's median share of a district less its mean share.
    """

    shares: Floats
    vote_share: float
    seats: tuple[int, int]
    ties: int
    efficiency_gap: float
    mean_median: float


def score_votes(first: ArrayLike, second: ArrayLike) -> VoteScores:
    """From each party's votes by district, such as two columns of `Result.totals`."""
    ours, theirs = np.asarray(first, float), np.asarray(second, float)
    if ours.ndim != 1 or ours.shape != theirs.shape:
        raise InputError("Give each party's votes as one number a district.")
    votes = ours + theirs
    if not (np.isfinite(votes) & (ours >= 0) & (theirs >= 0)).all():
        raise InputError(
            "Some votes are missing or negative. Choose two complete columns of votes."
        )
    if not votes.any():
        raise InputError("These columns hold no votes. Choose two columns of votes.")
    shares = np.divide(ours, votes, out=np.full(len(votes), np.nan), where=votes > 0)
    won, lost = ours > theirs, ours < theirs
    our_waste, their_waste = ours - won * votes / 2, theirs - lost * votes / 2
    return VoteScores(
        shares,
        vote_share=float(ours.sum() / votes.sum()),
        seats=(int(won.sum()), int(lost.sum())),
        ties=int(((ours == theirs) & (votes > 0)).sum()),
        efficiency_gap=float((their_waste - our_waste).sum() / votes.sum()),
        mean_median=float(np.nanmedian(shares) - np.nanmean(shares)),
    )


def advantage_in_words(value: float, first: str, second: str) -> str:
    """An efficiency gap or a mean-median difference, with the party that it favours."""
    if round(value, 3) == 0:
        return "0.0%"
    return f"{abs(value):.1%} in favour of {first if value > 0 else second}"
