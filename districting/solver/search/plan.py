"""A plan as the search judges it."""

from dataclasses import dataclass

import numpy as np

from districting.model.arrays import Bools, Floats, Ints
from districting.solver.problem import people_off_band
from districting.solver.search.instance import Instance
from districting.solver.search.state import state_of
from districting.solver.search.terms import PEOPLE


@dataclass(frozen=True, eq=False)
class Scored:
    """
    Attributes:
        loads: (k,) each district's people.
        values: (k, terms) each term's value.
    """

    labels: Ints
    loads: Floats
    values: Floats

    def excess(self, instance: Instance) -> float:
        return float(people_off_band(self.loads, *instance.band).sum())

    def cluster_excess(self, instance: Instance) -> Floats:
        """The people by which each cluster misses its band. Only a further split can mend that."""
        if not (len(instance.groups) and self.excess(instance)):
            return np.zeros(1)
        clusters = instance.sharing(self.labels, instance.groups[0])
        sums = (np.bincount(clusters, x).astype(np.float64) for x in (self.loads, *instance.band))
        return people_off_band(*sums)

    def over_limits(self, instance: Instance, *, near_misses: bool = False) -> Floats:
        """(terms,) how far each is above its limit. A share counts the districts that it needs."""
        limits, shares = instance.terms["limit"], instance.counts_shares
        values = self.values
        if shares.any():
            counted = self._needed(instance) & (near_misses | (values == -1))
            values = np.where(shares, values * counted, values)
        return np.maximum(values.sum(axis=0) - limits, 0)

    def needs_surcharge(self, instance: Instance) -> Bools:
        """(k, terms) where a run must be told of a limit.

        Splits have their weight to hold them, and a share that is met needs only so many districts.
        """
        shares = instance.counts_shares
        held = np.where(shares, self._needed(instance), ~instance.counts_groups)
        return held | (self.over_limits(instance) > 0)

    def with_shares_held(self, instance: Instance) -> Instance:
        """Asking for no more districts with each share than this plan has."""
        terms = instance.terms.copy()
        terms["limit"] += self.over_limits(instance) * instance.counts_shares
        return instance._replace(terms=terms)

    def _needed(self, instance: Instance) -> Bools:
        """For a share, the districts that are nearest to it, as many as are asked for."""
        return self.values.argsort(axis=0, kind="stable").argsort(axis=0) < -instance.terms["limit"]

    def cost(self, instance: Instance) -> float:
        return float((instance.weights * self.values).sum())

    def rank(self, instance: Instance) -> tuple[float, ...]:
        """Balance comes first, then the limits in the order of their terms, and then the cost."""
        return self.excess(instance), *self.over_limits(instance), self.cost(instance)

    def with_part(self, units: Ints, districts: Ints, part: "Scored") -> "Scored":
        """With a plan of some districts, as `Instance.restrict` numbers them, in their place."""
        plan = Scored(*(array.copy() for array in vars(self).values()))
        plan.labels[units], plan.loads[districts] = districts[part.labels], part.loads
        plan.values[districts] = part.values
        return plan


def scored(instance: Instance, labels: Ints) -> Scored:
    state, k = state_of(instance, labels), instance.k
    return Scored(labels, state.totals[:k, PEOPLE], state.values[:k])
