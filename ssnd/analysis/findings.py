"""A study's verdict in words."""

from collections.abc import Sequence
from dataclasses import dataclass

from ssnd.analysis.contrasts import Contrast, contrasts
from ssnd.analysis.measures import MEASURES
from ssnd.analysis.outcomes import Outcomes
from ssnd.analysis.words import counted, listed, number, percent

MOST_QUOTED = 3  # findings spelt out for each measure; the table of contrasts has them all
FEW = 5  # replicates below which only a large effect can show


@dataclass(frozen=True)
class Verdict:
    """One sentence, the findings on each measure, and what a reader must know to weigh them."""

    headline: str
    findings: tuple[str, ...]
    caveats: tuple[str, ...]

    @property
    def sentences(self) -> tuple[str, ...]:
        return self.headline, *self.findings, *self.caveats


def study_verdict(outcomes: Outcomes) -> Verdict:
    """What the results so far show, and no more."""
    found = contrasts(outcomes)
    tested = [contrast for contrast in found if contrast.p is not None]
    caveats = _caveats(outcomes, tested)
    if not tested:
        return Verdict(_decline(outcomes, found), (), caveats)
    by_measure = {key: [c for c in tested if c.measure == key] for key in MEASURES}
    differ = [MEASURES[key].noun for key, group in by_measure.items() if any(c.detected for c in group)]
    alike = [MEASURES[key].noun for key, group in by_measure.items() if group and not any(c.detected for c in group)]
    parts = [f"a difference in {listed(differ)}"] * bool(differ)
    parts += [f"no detectable difference in {listed(alike, 'or')}"] * bool(alike)
    replicates = counted(max(contrast.difference.count for contrast in tested), "paired replicate")
    findings = tuple(_finding(key, group) for key, group in by_measure.items() if group)
    return Verdict(f"{replicates} show {', and '.join(parts)}.", findings, caveats)


def _decline(outcomes: Outcomes, found: Sequence[Contrast]) -> str:
    if not outcomes.finished:
        return "No run has finished yet."
    if not found and len(outcomes.finished) == outcomes.total:
        return "There is nothing to compare: add a second bundling, exponent, number of bundles or penalty."
    advice = f"ask for {FEW} or more" if outcomes.study.replicates == 1 else "a verdict needs two to be complete"
    return f"No verdict: one replicate cannot tell a real difference from chance; {advice}."


def _finding(key: str, group: Sequence[Contrast]) -> str:
    noun = MEASURES[key].noun
    subject, comparisons = noun[0].upper() + noun[1:], counted(len(group), "comparison")
    detected = sorted((c for c in group if c.detected), key=lambda c: (c.question.kind != "trend", c.p))
    if all(contrast.identical for contrast in group):
        return f"{subject}: no detectable difference; it was equal in every replicate of {comparisons}."
    if not detected:
        nearest = min((c for c in group if not c.identical), key=lambda contrast: contrast.p or 0)
        lead = "The nearest to one: " if group[1:] else ""
        return f"{subject}: no detectable difference in {comparisons}. {lead}{_quote(nearest)}"
    more = f" The table of contrasts has {len(detected) - MOST_QUOTED} more." * (len(detected) > MOST_QUOTED)
    quoted = " ".join(map(_quote, detected[:MOST_QUOTED]))
    return f"{subject}: a difference in {len(detected)} of {comparisons}. {quoted}{more}"


def _quote(contrast: Contrast) -> str:
    question, difference = contrast.question, contrast.difference
    where = f" ({question.setting})" if question.setting else ""
    mean, low, high = (number(v or 0, 3, signed=True) for v in (difference.mean, difference.low, difference.high))
    share = (
        f" or {percent(contrast.relative, signed=True)}" if contrast.relative and contrast.measure != "overlap" else ""
    )
    spread = "the same in every replicate" if low == high else f"95% interval {low} to {high}"
    p = contrast.adjusted_p or 0
    corrected = "corrected p < 0.001" if p < 0.001 else f"corrected p = {number(p, 2)}"
    return f"{question.name}{where} gives {mean}{MEASURES[contrast.measure].unit}{share} ({spread}; {corrected})."


def _caveats(outcomes: Outcomes, tested: Sequence[Contrast]) -> tuple[str, ...]:
    study, results = outcomes.study, [result for _, result in outcomes.finished]
    replicates = max((contrast.difference.count for contrast in tested), default=0)
    timed_out = sum(result.status == "time_limit" for result in results)
    unagreed = sum(r.iterations == r.settings.max_iterations and r.consensus_objective is None for r in results)
    collapsed = sum(any("collapsed" in warning for warning in result.warnings) for result in results)
    caveats = {
        f"Provisional: {len(results):,} of {outcomes.total:,} runs have finished.": len(results) < outcomes.total,
        f"The p-values are corrected for {counted(len(tested), 'test')} by Holm's method; the intervals are not. "
        "An undetected difference may still be as large as its interval allows.": tested,
        f"With fewer than {FEW} replicates, only a large difference can show.": 0 < replicates < FEW,
        "Every replicate uses the same given scenarios, so only seeds vary: the findings hold for this scenario set, "
        "not for demand in general.": study.given_scenarios,
        "Each figure comes from the best of the penalties tried, and its time leaves out the search.": study.best_rho,
        f"{counted(timed_out, 'run')} met the time limit, which caps time and iterations.": timed_out,
        f"{counted(unagreed, 'run')} met the iteration limit without consensus.": unagreed,
        f"FCM collapsed in {counted(collapsed, 'run')}, whose bundles agree because they are near copies.": collapsed,
        "Times are not comparable, because the runs had different numbers of workers.": (
            len({result.workers for result in results}) > 1
        ),
        "The subproblems are fast ones: their time hardly grows with a bundle's size, and shared designs hasten "
        "consensus. Literal ones are the paper's.": study.settings.subproblems == "fast",
    }
    return tuple(text for text, applies in caveats.items() if applies)
