"""The paired comparisons that a study's grid allows, each a weighted sum of arms within a replicate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ssnd.studies.comparing.comparison import TIE, describe
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.published import TURNING_POINT
from ssnd.studies.statistics import ALPHA, Estimate, estimate, holm, p_value
from ssnd.studies.study import Arm

Kind = Literal["method", "trend", "setting"]
STEP = 0.1  # a slope is given for this rise in m


@dataclass(frozen=True)
class Question:
    """One side against another: the arms with positive weights against those with negative ones.

    `subject` and `base` name the two sides; a slope has no `base`. `setting` names the levels that both share.
    """

    kind: Kind
    subject: str
    base: str
    setting: str
    weights: dict[Arm, float]

    @property
    def name(self) -> str:
        return f"{self.subject} against {self.base}" if self.base else self.subject


@dataclass(frozen=True)
class Contrast:
    """A question's answer on one measure.

    Attributes
    ----------
    baseline
        The second side's mean.
    p, adjusted_p
        Before and after Holm's correction for all of the study's tests; None with one replicate.
    """

    question: Question
    measure: str
    difference: Estimate
    baseline: float
    p: float | None
    adjusted_p: float | None = None

    @property
    def relative(self) -> float | None:
        """The mean difference as a share of the baseline."""
        return self.difference.mean / self.baseline if self.baseline > 0 else None

    @property
    def relative_interval(self) -> tuple[float, float] | None:
        low, high = self.difference.low, self.difference.high
        if low is None or high is None or self.baseline <= 0:
            return None
        return low / self.baseline, high / self.baseline

    @property
    def detected(self) -> bool:
        return self.adjusted_p is not None and self.adjusted_p < ALPHA

    @property
    def identical(self) -> bool:
        return self.difference.low == self.difference.high == 0

    @property
    def finding(self) -> str:
        if self.p is None:
            return "Too few replicates"
        if self.detected:
            return "Higher" if self.difference.mean > 0 else "Lower"
        return "Equal in every replicate" if self.identical else "No detectable difference"


def contrasts(outcomes: Outcomes) -> list[Contrast]:
    """Every question on every measure, from the replicates in which all of its arms have finished."""
    questions = [*_methods(outcomes), *_exponents(outcomes), *_settings(outcomes)]
    answers = [
        _answer(question, measure, values)
        for measure, values in outcomes.values.items()
        for question in questions
        # That k-means shares no scenarios is its definition, and testing it would only weaken the other tests.
        if measure != "overlap" or question.kind == "trend"
    ]
    found = [answer for answer in answers if answer]
    adjusted = iter(holm([contrast.p for contrast in found if contrast.p is not None]))
    return [contrast if contrast.p is None else replace(contrast, adjusted_p=next(adjusted)) for contrast in found]


def _answer(question: Question, measure: str, values: dict[Arm, dict[int, float]]) -> Contrast | None:
    replicates = sorted(set.intersection(*(set(values[arm]) for arm in question.weights)))
    if not replicates:
        return None
    # (replicates, arms)
    table = np.array([[values[arm][r] for arm in question.weights] for r in replicates], dtype=float)
    weights = np.array(list(question.weights.values()))
    differences = table @ weights
    differences[np.abs(differences) <= TIE * np.abs(table).max(axis=1)] = 0
    baseline = float(table[:, weights < 0].mean())
    return Contrast(question, measure, estimate(differences), baseline, p_value(differences))


def _against(first: list[Arm], second: list[Arm]) -> dict[Arm, float]:
    return dict.fromkeys(first, 1 / len(first)) | dict.fromkeys(second, -1 / len(second))


def _methods(outcomes: Outcomes) -> Iterator[Question]:
    """Each strategy against k-means, or else against the first, with all other levels equal."""
    arms = list(outcomes.runs)
    strategy = "kmeans" if "kmeans" in outcomes.study.bundlings else arms[0].bundling
    exponent = outcomes.study.exponents[0] if strategy == "fcm" else None
    for base in (arm for arm in arms if (arm.bundling, arm.exponent) == (strategy, exponent)):
        against = outcomes.method(base)
        rivals = [arm for arm in arms if arm != base and _alike(arm, base)]
        fuzzy = [arm for arm in rivals if arm.bundling == "fcm"]
        if len(fuzzy) > 1 and strategy == "kmeans":
            yield Question("method", "FCM over all m", against, outcomes.setting(base), _against(fuzzy, [base]))
        for arm in rivals:
            setting = outcomes.setting(base if base.bundles else arm)
            yield Question("method", outcomes.method(arm), against, setting, _against([arm], [base]))


def _alike(arm: Arm, other: Arm) -> bool:
    same_bundles = arm.bundles == other.bundles or None in (arm.bundles, other.bundles)
    return (arm.count, arm.rho) == (other.count, other.rho) and same_bundles


def _exponents(outcomes: Outcomes) -> Iterator[Question]:
    """FCM's least-squares slope in m, and the two sides of the paper's turning point."""
    groups: dict[Arm, dict[Arm, float]] = {}
    for arm in outcomes.runs:
        if isinstance(arm.exponent, float):
            groups.setdefault(replace(arm, exponent=None), {})[arm] = arm.exponent
    for group, exponents in groups.items():
        setting, m = outcomes.setting(group), np.array(list(exponents.values()))
        if len(m) > 1:
            weights = STEP * (m - m.mean()) / np.sum((m - m.mean()) ** 2)
            slope = dict(zip(exponents, weights, strict=True))
            yield Question("trend", f"Each rise of {STEP} in m", "", setting, slope)
        above = [arm for arm, exponent in exponents.items() if exponent > TURNING_POINT]
        rest = [arm for arm in exponents if arm not in above]
        if above and rest and len(m) > 2:  # with two exponents this would test the slope again
            yield Question("trend", f"FCM above m = {TURNING_POINT}", "up to it", setting, _against(above, rest))


def _settings(outcomes: Outcomes) -> Iterator[Question]:
    """Each level of g and of ρ against the first."""
    for arm in outcomes.runs:
        firsts = {
            "bundles": replace(arm, bundles=outcomes.study.bundle_counts(arm.count)[0]),
            "rho": replace(arm, rho=outcomes.study.rhos[0]),
        }
        for axis, base in firsts.items():
            if base != arm and base in outcomes.runs:
                level, first = (describe(axis, getattr(side, axis)) for side in (arm, base))
                setting = outcomes.setting(arm, without=axis)
                yield Question(
                    "setting", f"{outcomes.method(arm)} with {level}", first, setting, _against([arm], [base])
                )
