"""The paired comparisons that a study makes, each a weighted sum of arms within a replicate."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np

from ssnd.settings import LABELS
from ssnd.statistics import ALPHA, Estimate, estimate, holm, p_value
from ssnd.studies.comparing.comparison import TIE
from ssnd.studies.levels import level_in_words
from ssnd.studies.outcomes import MEASURES, POINTS, SHAPE, Outcomes
from ssnd.studies.published import TURNING_POINT
from ssnd.studies.study import METHOD, Arm, Study
from ssnd.words import number

Kind = Literal["method", "trend", "setting"]
STEP = 0.1  # a slope is given for this rise in m


@dataclass(frozen=True)
class PairedQuestion:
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

    @property
    def title(self) -> str:
        return f"{self.name} ({self.setting})" if self.setting else self.name

    @property
    def sides(self) -> tuple[list[Arm], list[Arm]]:
        """The arms of the subject, and those of the base."""
        return [arm for arm, w in self.weights.items() if w > 0], [arm for arm, w in self.weights.items() if w < 0]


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

    question: PairedQuestion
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
    def change(self) -> Estimate | None:
        """The difference in per cent of the baseline, or in points if the measure is a percentage itself."""
        found, points = self.difference, MEASURES[self.measure].unit == POINTS
        if points or self.baseline <= 0:
            return found if points else None
        ends = {name: 100 * end / self.baseline for name, end in found if name != "count" and end is not None}
        return found.replace(**ends)

    @property
    def unit(self) -> str:
        """That of `change`."""
        return POINTS if MEASURES[self.measure].unit == POINTS else "%"

    @property
    def text(self) -> str:
        """The change with its interval, such as "−12% (−20 to −4)"."""
        found, unit = (self.change, self.unit) if self.change else (self.difference, "")
        mean, low, high = (number(round(end or 0, 3), 2, signed=True) for end in (found.mean, found.low, found.high))
        return mean + unit + ("" if low == high else f" ({low} to {high})")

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
    study, arms = outcomes.study, list(outcomes.runs)
    questions = [*_methods(study, arms), *_exponents(study, arms), *_settings(study, arms)]
    answers = [
        _answer(question, measure, values)
        for measure, values in outcomes.values.items()
        for question in questions
        # That k-means shares no scenarios is its definition, and testing it would only weaken the other tests.
        if measure not in SHAPE or (question.kind == "trend" and measure != "total_size")
    ]
    found = [answer for answer in answers if answer]
    adjusted = iter(holm([contrast.p for contrast in found if contrast.p is not None]))
    return [contrast if contrast.p is None else replace(contrast, adjusted_p=next(adjusted)) for contrast in found]


def _answer(question: PairedQuestion, measure: str, values: dict[Arm, dict[int, float]]) -> Contrast | None:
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


def _alike(arm: Arm, other: Arm, *but: str) -> bool:
    """Whether two arms stand at the same level on each axis that bears on both, but for these."""
    return all(arm.point[axis] == other.point[axis] for axis in (arm.point.keys() & other.point.keys()) - set(but))


def _methods(study: Study, arms: list[Arm]) -> Iterator[PairedQuestion]:
    """Each arm against its reference: the one that it names or the first, and in a grid k-means or the first."""
    if study.arms:
        for arm, base in product(arms, arms):
            reference = study.arms[arm.named].get("against", arms[0].named)
            if base.named == reference != arm.named and _alike(arm, base):
                yield _pair(study, arm, base)
    for name in study.arms or [""]:
        own = [arm for arm in arms if arm.named == name]
        # The levels of m in a named arm are set against its reference already, and make a trend.
        held = METHOD[:-1] if name else METHOD
        first = next((arm for arm in own if arm.point.get("bundling") == "kmeans"), own[0])
        levels = [first.point.get(axis) for axis in held]
        bases = [arm for arm in own if [arm.point.get(axis) for axis in held] == levels]
        for base in bases:
            rivals = [arm for arm in own if arm not in bases and _alike(arm, base, *held)]
            fuzzy = [arm for arm in rivals if arm.point.get("bundling") == "fcm"]
            if not name and len({arm.setting for arm in fuzzy}) == 1 < len(fuzzy) and "kmeans" in levels:
                yield PairedQuestion("method", "FCM over all m", base.method, fuzzy[0].setting, _against(fuzzy, [base]))
            yield from (_pair(study, arm, base) for arm in rivals)


def _pair(study: Study, arm: Arm, base: Arm) -> PairedQuestion:
    return PairedQuestion(
        "method", arm.method, base.method, study.setting(base.point | arm.point), _against([arm], [base])
    )


def _exponents(study: Study, arms: list[Arm]) -> Iterator[PairedQuestion]:
    """The least-squares slope in m, and the two sides of the paper's turning point."""
    groups: dict[Arm, dict[Arm, float]] = {}
    for arm in arms:
        if isinstance(m := arm.point.get("exponent"), float):
            groups.setdefault(study.arm_at(arm.named, arm.point | {"exponent": None}), {})[arm] = m
    for group, exponents in groups.items():
        setting, m = group.setting if group.method == LABELS["fcm"] else group.name, np.array(list(exponents.values()))
        if len(m) > 1:
            weights = STEP * (m - m.mean()) / np.sum((m - m.mean()) ** 2)
            yield PairedQuestion(
                "trend", f"Each rise of {STEP} in m", "", setting, dict(zip(exponents, weights, strict=True))
            )
        above = [arm for arm, exponent in exponents.items() if exponent > TURNING_POINT]
        rest = [arm for arm in exponents if arm not in above]
        if above and rest and len(m) > 2:  # with two exponents this would test the slope again
            subject = f"{group.method} above m = {TURNING_POINT}"
            yield PairedQuestion("trend", subject, "up to it", group.setting, _against(above, rest))


def _settings(study: Study, arms: list[Arm]) -> Iterator[PairedQuestion]:
    """Each level of a setting against its first. Scenario sets of different sizes are not set against each other."""
    firsts: dict[tuple[str, Arm], Arm] = {}
    for arm in arms:
        for axis in (axis for axis in arm.point if axis not in (*METHOD, "count")):
            rest = study.arm_at(arm.named, {other: level for other, level in arm.point.items() if other != axis})
            if (base := firsts.setdefault((axis, rest), arm)) != arm:
                level, first = (level_in_words(axis, side.point[axis]) for side in (arm, base))
                yield PairedQuestion(
                    "setting", f"{arm.method} with {level}", first, rest.setting, _against([arm], [base])
                )
