"""What a strategy returns, and the bundles that follow from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.values import Value

PAPER_EXPONENT = 1.7


def why_lower(exponent: float) -> str:
    """What to tell a user who left m to us, and did not get the paper's."""
    return f"m = {exponent:g} was chosen, because on these scenarios FCM's centres merge at the usual {PAPER_EXPONENT}."


@dataclass(frozen=True, eq=False)
class Membership:
    """A strategy's answer. Both tables are scenario by bundle.

    Attributes
    ----------
    member
        Which bundles hold which scenarios.
    scores
        The paper's Δ; each row sums to 1.
    exponent
        The m that FCM used.
    warnings, notes
        Sentences on what is wrong with the bundles, and on what was chosen for the user.
    """

    member: Bools
    scores: Floats
    exponent: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def hard(cls, member: Bools) -> "Membership":
        """For a strategy without scores of its own."""
        return cls(member, member / member.sum(axis=1, keepdims=True))

    @property
    def copies(self) -> int:
        """How many bundles hold exactly the scenarios of an earlier one."""
        held = [column.tobytes() for column in self.member.T if column.any()]
        return len(held) - len(set(held))

    @property
    def overlap(self) -> float:
        """The share of scenarios that lie in more than one bundle."""
        return float(np.mean(self.member.sum(axis=1) > 1))


class Bundle(Value):
    """A bundle's probability p_b, and its scenarios as row numbers from 0."""

    probability: float
    scenarios: tuple[int, ...]


def occurrences(bundles: Sequence[Bundle]) -> Ints:
    """How many bundles hold each scenario."""
    return np.bincount(np.concatenate([bundle.scenarios for bundle in bundles]))


def overlap(bundles: Sequence[Bundle]) -> float:
    """The share of scenarios that lie in more than one bundle."""
    return float(np.mean(occurrences(bundles) > 1))


@dataclass(frozen=True, eq=False)
class Bundling:
    """The bundles of a scenario set.

    Attributes
    ----------
    bundles
        None is empty, and their probabilities sum to 1.
    share
        The paper's q: each scenario's probability, divided by the number of bundles that hold it.
    scores
        Membership scores, scenario by bundle; None when every scenario is its own bundle.
    exponent
        The m that FCM used.
    warnings, notes
        Sentences on what is wrong with the bundles, and on what was chosen for the user.
    """

    bundles: tuple[Bundle, ...]
    share: Floats
    scores: Floats | None = None
    exponent: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def occurrences(self) -> Ints:
        """How many bundles hold each scenario."""
        return occurrences(self.bundles)

    @property
    def overlap(self) -> float:
        """The share of scenarios that lie in more than one bundle."""
        return overlap(self.bundles)
