"""A study's verdict: in plain words first, and then with its statistics."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ssnd.instance.units import Units
from ssnd.studies.comparing.measures import isolated
from ssnd.studies.contrasts import Contrast, contrasts
from ssnd.studies.levels import FIELDS, level_in_words
from ssnd.studies.outcomes import MEASURES, Outcomes
from ssnd.studies.stability import how_many
from ssnd.words import counted, listed, number, percent

MOST_QUOTED = 3  # findings spelt out for each measure; the table of contrasts has them all
FEW = 5  # replicates below which only a large effect can show
HEDGING = "consensus", "hedging_cost", "iterations", "cpu"


@dataclass(frozen=True)
class Verdict:
    """What a study shows.

    Attributes
    ----------
    headline, plain
        The answer in plain words, and a sentence with its interval for each measure that matters most.
    findings
        The tests on each measure.
    caveats
        What a reader must know to weigh them.
    """

    headline: str
    findings: tuple[str, ...]
    caveats: tuple[str, ...]
    plain: tuple[str, ...] = ()

    @property
    def sentences(self) -> tuple[str, ...]:
        return self.headline, *self.plain, *self.findings, *self.caveats


def leading_measures(outcomes: Outcomes) -> list[str]:
    """Hedging's own and its bound; the whole run's, where some arm does not hedge; and the cost on fresh scenarios."""
    whole = any(trial.settings.method != "pha" for trial, _ in outcomes.finished)
    bound = "closed" if "closed" in outcomes.values else "lagrangian"
    return [key for key in (*HEDGING, bound, *("cost", "time") * whole, "fresh") if key in outcomes.values]


def study_verdict(outcomes: Outcomes) -> Verdict:
    """What the results so far show, and no more."""
    if outcomes.study.stability:
        answer, basis = how_many(outcomes)
        return Verdict(answer, (), _caveats(outcomes, ()), basis)
    found = contrasts(outcomes)
    tested = [contrast for contrast in found if contrast.p is not None]
    groups = {key: group for key in MEASURES if (group := [c for c in tested if c.measure == key])}
    caveats = _caveats(outcomes, tested)
    if not tested:
        return Verdict(_decline(outcomes, found), (), caveats)
    correction = (
        f"The p-values are corrected for {counted(len(tested), 'test')} by Holm's method; the intervals are not. "
        "An undetected difference may still be as large as its interval allows."
    )
    findings = (*(_finding(key, group, outcomes.units) for key, group in groups.items()), correction)
    leading = [groups[key] for key in leading_measures(outcomes) if key in groups and key != "fresh"]
    if not leading:
        return Verdict(
            "No verdict: too few runs finished an iteration of hedging. Give them longer.", findings, caveats
        )
    polished = not all(result.settings.hedging_only for _, result in outcomes.finished)
    told = dict.fromkeys([*leading_measures(outcomes), *["cost"] * polished])
    plain = tuple(_plain(groups[key]) for key in told if key in groups)
    return Verdict(_headline(leading), findings, caveats, plain)


def _decline(outcomes: Outcomes, found: Sequence[Contrast]) -> str:
    if not outcomes.finished:
        return "No run has finished yet."
    if not found and len(outcomes.finished) == outcomes.study.size:
        return "There is nothing to compare: add a second arm, or a second level of a setting."
    advice = f"ask for {FEW} or more" if outcomes.study.replicates == 1 else "a verdict needs two to be complete"
    return f"No verdict: one replicate cannot tell a real difference from chance; {advice}."


def _headline(groups: Sequence[Sequence[Contrast]]) -> str:
    """A clause for each measure: its clearest difference, or else the largest that the replicates leave possible."""
    differences: dict[tuple[str, str], list[Contrast]] = {}  # by question, so that each is named once
    limits, equal = [], []
    for group in groups:
        noun = MEASURES[group[0].measure].noun
        if detected := _detected(group):
            question = detected[0].question
            differences.setdefault((question.name, question.setting), []).append(detected[0])
        elif all(contrast.identical for contrast in group):
            equal.append(noun)
        else:
            limits.append(f"{_largest_possible(group)} in {noun}")
    clauses = []
    if equal:
        clauses.append(f"no difference at all in {listed(equal, 'or')}")
    if limits:
        clauses.append(f"no difference larger than {listed(limits, 'or')}")
    replicates = counted(max(contrast.difference.count for group in groups for contrast in group), "paired replicate")
    if not differences:
        return f"{replicates} show {', and '.join(clauses)}."
    rest = f" There is {', and '.join(clauses)}." if clauses else ""
    return f"{replicates} show that {', and that '.join(_effect(*each) for each in differences.values())}.{rest}"


def _detected(group: Sequence[Contrast]) -> list[Contrast]:
    """The differences that were found: trends in m first, and then the surest."""
    return sorted((c for c in group if c.detected), key=lambda c: (c.question.kind != "trend", c.p))


def _largest_possible(group: Sequence[Contrast]) -> str:
    """The farthest end of any interval, rounded up so that "no larger than" stays true."""
    ends = [abs(end or 0) for contrast in group if (change := contrast.change) for end in (change.low, change.high)]
    if not any(ends):
        return number(max(abs(end or 0) for c in group for end in (c.difference.low, c.difference.high)), 3)
    step = 10.0 ** (math.floor(math.log10(max(ends))) - 1)  # two digits
    return number(math.ceil(round(max(ends) / step, 6)) * step, 2) + group[0].unit


def _effect(*answers: Contrast) -> str:
    """One question's answers, such as "Random gives 30% fewer iterations and 20% less CPU time than k-means"."""
    question, changes = answers[0].question, []
    for contrast in answers:
        measure, mean = MEASURES[contrast.measure], contrast.difference.mean
        size = number(abs(contrast.change.mean), 2) + contrast.unit if contrast.change else number(abs(mean), 3)
        changes.append(f"{size} {measure.less if mean < 0 else measure.more} {measure.noun}")
    than = f" than {question.base}" if question.base else ""
    where = f" ({question.setting})" if question.setting else ""
    subject = question.subject if question.base else question.subject[0].lower() + question.subject[1:]
    return f"{subject} gives {listed(changes)}{than}{where}"


def _plain(group: Sequence[Contrast]) -> str:
    """One measure's clearest comparison, with its interval."""
    noun = MEASURES[group[0].measure].noun
    title = noun[0].upper() + noun[1:]
    if all(contrast.identical for contrast in group):
        return f"{title}: the same in every replicate."
    detected = _detected(group)
    shown = detected[0] if detected else _nearest(group)
    ends = (shown.change.low, shown.change.high) if shown.change else (0, 0)
    low, high = (number(end or 0, 2, signed=True) + shown.unit for end in ends)
    if low == high:
        interval = "" if shown.difference.low != shown.difference.high else " in every replicate"
    else:
        interval = f" (95% interval {low} to {high})"
    if not shown.difference.mean:
        return f"{title}: the same on average{interval}."
    if detected:
        others = f" The statistics have {len(detected) - 1} more." if detected[1:] else ""
        return f"{title}: {_effect(shown)}{interval}.{others}"
    return f"{title}: {_effect(shown)}{interval}, which may be chance."


def _nearest(group: Sequence[Contrast]) -> Contrast:
    return min((contrast for contrast in group if not contrast.identical), key=lambda contrast: contrast.p or 0)


def _finding(key: str, group: Sequence[Contrast], units: Units) -> str:
    subject, comparisons = MEASURES[key].title.split(",")[0], counted(len(group), "comparison")
    detected = _detected(group)
    if all(contrast.identical for contrast in group):
        return f"{subject}: no detectable difference; it was equal in every replicate of {comparisons}."
    if not detected:
        lead = "The nearest to one: " if group[1:] else ""
        return f"{subject}: no detectable difference in {comparisons}. {lead}{_quote(_nearest(group), units)}"
    more = f" The table of contrasts has {len(detected) - MOST_QUOTED} more." if detected[MOST_QUOTED:] else ""
    quoted = " ".join(_quote(contrast, units) for contrast in detected[:MOST_QUOTED])
    return f"{subject}: a difference in {len(detected)} of {comparisons}. {quoted}{more}"


def _quote(contrast: Contrast, units: Units) -> str:
    question, difference = contrast.question, contrast.difference
    write = units.money if MEASURES[contrast.measure].money else number
    mean, low, high = (write(v or 0, 3, signed=True) for v in (difference.mean, difference.low, difference.high))
    share = ""
    if contrast.relative and contrast.unit == "%":
        share = f" or {percent(contrast.relative, signed=True)}"
    spread = "the same in every replicate" if low == high else f"95% interval {low} to {high}"
    p = contrast.adjusted_p or 0
    corrected = "corrected p < 0.001" if p < 0.001 else f"corrected p = {number(p, 2)}"
    return f"{question.title} gives {mean}{MEASURES[contrast.measure].unit}{share} ({spread}; {corrected})."


def _caveats(outcomes: Outcomes, tested: Sequence[Contrast]) -> tuple[str, ...]:
    study, results = outcomes.study, [result for _, result in outcomes.finished]
    replicates = max((contrast.difference.count for contrast in tested), default=0)
    hedged = [result for result in results if result.settings.method == "pha" and not study.stability]
    idle = sum(not result.iterations for result in hedged)
    timed_out = sum(result.status == "time_limit" for result in results)
    unagreed = sum(r.iterations > 0 and r.consensus_objective is None for r in hedged)
    unproved = sum(bool(result.hedging and result.hedging.unproved) for result in results)
    collapsed = sum(any("collapsed" in warning for warning in result.warnings) for result in hedged)
    ignored = _ignored(outcomes)
    caveats = {
        f"Provisional: {len(results):,} of {study.size:,} runs have finished.": len(results) < study.size,
        f"These have no effect on their arms: {listed(ignored)}.": ignored,
        f"With fewer than {FEW} replicates, only a large difference can show.": 0 < replicates < FEW,
        "Every replicate uses the same given scenarios, so only seeds vary: the findings hold for this scenario set, "
        "not for demand in general.": study.given_scenarios,
        "Each figure comes from the best of the penalties tried, and its time leaves out the search.": study.best_rho,
        f"{counted(idle, 'run')} finished no iteration, and hedging's own figures leave that out.": idle,
        f"{counted(timed_out, 'run')} met the time limit, which caps time and iterations.": timed_out,
        f"In {counted(unagreed, 'run')} hedging stopped without consensus.": unagreed,
        f"In {counted(unproved, 'run')} a limit stopped the proof of a subproblem.": unproved,
        f"FCM collapsed in {counted(collapsed, 'run')}, whose bundles agree because they are near copies.": collapsed,
        "With a weight of risk, a run does not seek the least expected cost, which is the cost compared here, and its "
        "Lagrangian bound is on the risk-averse value.": any(result.risk_objective is not None for result in results),
        "Wall times are not comparable, because the runs had different numbers of workers.": (
            len({result.workers for result in results}) > 1
        ),
        "The subproblems are fast ones, whose bundles share designs, so the bundling can hardly matter. Independent "
        "ones give a fair comparison.": not all(map(isolated, hedged)),
    }
    return tuple(text for text, applies in caveats.items() if applies)


def _ignored(outcomes: Outcomes) -> list[str]:
    """The settings of named arms that their methods ignore, at every point of the grid."""
    study = outcomes.study
    return [
        f"{level_in_words(setting, level)} in {name}"
        for name, levels in study.arms.items()
        for setting, level in levels.items()
        if setting in FIELDS and not any(study.uses(arm.levels, setting) for arm in outcomes.runs if arm.named == name)
    ]
