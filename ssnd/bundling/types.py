"""What a strategy returns, the bundles that follow from it, and how many of those are distinct."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ssnd.arrays import Bools, Floats, Ints
from ssnd.instance.fields import optional
from ssnd.settings import PAPER_RULE
from ssnd.values import Value
from ssnd.words import counted, percent

PAPER_EXPONENT = 1.7  # m
PAPER_THRESHOLD, PAPER_INTERVAL = PAPER_RULE.values()


class OutOfTimeError(Exception):
    """The clock ran out before a strategy had any bundles worth using."""


@dataclass(frozen=True, eq=False)
class Membership:
    """A strategy's answer. Both tables are (scenarios, bundles).

    Attributes
    ----------
    member
        Which bundles hold which scenarios.
    scores
        The paper's Δ; each row sums to 1.
    centres
        (bundles, features), if the strategy has centres.
    merged
        The pairs of bundles that are twins although they may not hold quite the same scenarios.
    exponent, threshold, interval
        The m, γ and η that were used.
    warnings, notes
        Sentences on what is wrong with the bundles, and on what was chosen for the user.
    """

    member: Bools
    scores: Floats
    centres: Floats | None = None
    merged: tuple[tuple[int, int], ...] = ()
    exponent: float | None = None
    threshold: float | None = None
    interval: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def hard(cls, member: Bools, centres: Floats | None = None) -> "Membership":
        """For a strategy without scores of its own."""
        return cls(member, member / member.sum(axis=1, keepdims=True), centres)

    @classmethod
    def labelled(cls, label: Ints, count: int) -> "Membership":
        """Each scenario in the one bundle that its label names."""
        return cls.hard(label[:, None] == np.arange(count))

    @classmethod
    def scored(cls, scores: Floats, threshold: float | None = None, interval: float | None = None) -> "Membership":
        """Phase 2 of Algorithm 1. The threshold γ and the interval η are the paper's unless they are given."""
        threshold = PAPER_THRESHOLD if threshold is None else threshold
        interval = PAPER_INTERVAL if interval is None else interval
        top = scores.max(axis=1, keepdims=True)
        member = np.where(top > threshold, scores > threshold, (scores >= interval * top) & (scores > 0))
        return cls(member, scores, threshold=threshold, interval=interval)

    @property
    def overlap(self) -> float:
        """The share of scenarios that lie in more than one bundle."""
        return float(np.mean(self.member.sum(axis=1) > 1))

    @property
    def distinct_bundles(self) -> int:
        return len(set(self.first_twins().values()))

    def first_twins(self) -> dict[int, int]:
        """For each bundle that is not empty, the first of its twins: itself if none comes before it.

        Bundles are twins if they are `merged` or hold the same scenarios, and the twins of a twin are twins too.
        """
        used = np.flatnonzero(self.member.any(axis=0)).tolist()
        first = np.arange(self.member.shape[1])
        seen: dict[bytes, int] = {}
        first[used] = [seen.setdefault(self.member[:, bundle].tobytes(), bundle) for bundle in used]
        for pair in self.merged:
            earlier, later = sorted(first[list(pair)])
            first[first == later] = earlier
        leaders: dict[int, int] = {}  # the first of a family may be empty
        return {bundle: leaders.setdefault(first[bundle], bundle) for bundle in used}


class Bundle(Value):
    """A bundle's probability p_b, and its scenarios as row numbers from 0.

    `twin_of` is the place, from 0, of the first bundle of which this one is a twin. `shares` says how much of each of
    its scenarios' probability it carries, unless the bundles that hold a scenario have equal shares.
    """

    probability: float
    scenarios: tuple[int, ...]
    twin_of: int | None = optional()
    shares: tuple[float, ...] | None = optional()


def occurrences(bundles: Sequence[Bundle]) -> Ints:
    """How many bundles hold each scenario."""
    return np.bincount(np.concatenate([bundle.scenarios for bundle in bundles]))


def carried(bundles: Sequence[Bundle], probability: Floats) -> list[Floats]:
    """For each bundle, the probability that it carries of each of its scenarios: the paper's q."""
    equal = probability / occurrences(bundles)
    return [
        equal[list(bundle.scenarios)] if bundle.shares is None else probability[list(bundle.scenarios)] * bundle.shares
        for bundle in bundles
    ]


def overlap(bundles: Sequence[Bundle]) -> float:
    """The share of scenarios that lie in more than one bundle."""
    return float(np.mean(occurrences(bundles) > 1))


def distinct(bundles: Sequence[Bundle]) -> list[Bundle]:
    """The bundles that are left once twins count as one, which holds the scenarios of them all."""
    families: dict[int, list[Bundle]] = {}
    seen: dict[tuple[int, ...], int] = {}  # results of earlier releases mark no twins, but their copies show
    for place, bundle in enumerate(bundles):
        first = seen.setdefault(bundle.scenarios, place) if bundle.twin_of is None else bundle.twin_of
        families.setdefault(first, []).append(bundle)
    return [
        Bundle(
            probability=sum(twin.probability for twin in twins),
            scenarios=tuple(sorted({row for twin in twins for row in twin.scenarios})),
        )
        if len(twins) > 1
        else twins[0]
        for twins in families.values()
    ]


def described(bundles: Sequence[Bundle]) -> str:
    """The count and the overlap in a few words, and both again for the distinct bundles if some are twins."""
    apart = distinct(bundles)
    if len(apart) == len(bundles):
        return f"{counted(len(bundles), 'distinct bundle')} with {_sharing(bundles)}"
    return f"{len(bundles):,} bundles with {_sharing(bundles)} ({len(apart):,} distinct, with {_sharing(apart)})"


def _sharing(bundles: Sequence[Bundle]) -> str:
    return f"{percent(share) if (share := overlap(bundles)) else 'no'} overlap"


@dataclass(frozen=True, eq=False)
class Bundling:
    """The bundles of a scenario set.

    Attributes
    ----------
    bundles
        None is empty, and their probabilities sum to 1.
    share
        The paper's q under equal shares: each scenario's probability, divided by the number of bundles that hold it.
    scores
        Membership scores, (scenarios, bundles); None when every scenario is its own bundle.
    exponent, threshold, interval
        The m, γ and η that were used.
    warnings, notes
        Sentences on what is wrong with the bundles, and on what was chosen for the user.
    centres
        (bundles, features), if the strategy has centres.
    """

    bundles: tuple[Bundle, ...]
    share: Floats
    scores: Floats | None = None
    exponent: float | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    threshold: float | None = None
    interval: float | None = None
    centres: Floats | None = None

    @property
    def occurrences(self) -> Ints:
        """How many bundles hold each scenario."""
        return occurrences(self.bundles)

    @property
    def overlap(self) -> float:
        """The share of scenarios that lie in more than one bundle."""
        return overlap(self.bundles)

    @property
    def distinct_bundles(self) -> int:
        """How many bundles are left once twins count as one."""
        return len(distinct(self.bundles))

    @property
    def distinct_overlap(self) -> float:
        """The share of scenarios that lie in more than one of those."""
        return overlap(distinct(self.bundles))

    @property
    def figures(self) -> dict[str, Any]:
        """What JSON holds beside the bundles themselves."""
        names = "exponent", "threshold", "interval", "distinct_bundles", "distinct_overlap"
        return {name: getattr(self, name) for name in names}


def why_chosen(exponent: float | None, threshold: float | None, interval: float | None) -> tuple[str, ...]:
    """What to tell a user who left m, γ or η to us and did not get the paper's. Pass None for those that were given."""
    notes = []
    if exponent not in (None, PAPER_EXPONENT):
        notes.append(f"m = {exponent:g} was chosen, because FCM's centres merge here at the usual {PAPER_EXPONENT}.")
    rule = {"γ": (threshold, PAPER_THRESHOLD), "η": (interval, PAPER_INTERVAL)}
    if chosen := [f"{symbol} = {value:g}" for symbol, (value, usual) in rule.items() if value not in (None, usual)]:
        were = "were" if len(chosen) > 1 else "was"
        notes.append(f"{' and '.join(chosen)} {were} chosen, because m alone gives little overlap without twins.")
    return tuple(notes)
