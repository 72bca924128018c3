"""Scenarios that a MIP treats together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Groups:
    """Scenarios with positive probabilities that sum to 1, each labelled with its group, from 0.

    A MIP has one set of flows a group, which stands for the mean of the flows in the group's scenarios. Any solution
    of the real problem gives such means at the same cost, so a MIP over groups is a relaxation. With one scenario a
    group it is the real problem.
    """

    demand: Floats
    probability: Floats
    label: Ints

    @classmethod
    def apart(cls, demand: Floats, probability: Floats) -> "Groups":
        """Each scenario that can occur as a group of its own."""
        possible = probability > 0
        return cls(demand[possible], probability[possible], np.arange(possible.sum()))

    @classmethod
    def certain(cls, demand: Floats) -> "Groups":
        """One demand vector."""
        return cls.apart(demand[None], np.ones(1))

    def __len__(self) -> int:
        return len(self.weight)

    @cached_property
    def weight(self) -> Floats:
        """Each group's probability."""
        return np.bincount(self.label, self.probability).astype(float)

    def mean(self, values: Floats) -> Floats:
        """Each group's mean of a table with a row a scenario."""
        return self._averaging @ values

    def within(self, most: Floats) -> tuple["Groups", Floats]:
        """These groups with each commodity's demand cut to `most`, and the expected amount that was cut off."""
        if (self.demand <= most).all():
            return self, np.zeros(len(most))
        kept = np.minimum(self.demand, most)
        return Groups(kept, self.probability, self.label), self.probability @ (self.demand - kept)

    @cached_property
    def _averaging(self) -> sparse.csr_array:
        return sparse.csr_array((self.probability / self.weight[self.label], (self.label, np.arange(len(self.label)))))
