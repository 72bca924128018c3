"""What runs on one case show, in words: of their bundlings, and apart from that, of the best schedule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ssnd.bundling.types import distinct
from ssnd.instance.units import BARE, Units
from ssnd.solving.result import PROOF, Result, relative_gap
from ssnd.studies.comparing.comparison import best_bound, labels, leading, ties
from ssnd.studies.comparing.measures import hedging_cost, hedging_cpu_seconds, isolated
from ssnd.words import counted, duration, listed, percent

Named = Mapping[str, Result]

SAME_TIME = 0.1  # processor times within this share of each other differ by no more than one run does from itself
ONE_RUN = "One run cannot show that a bundling is better: another seed may reverse it."


@dataclass(frozen=True)
class Judgement:
    """The sentences on some runs.

    Attributes
    ----------
    bundlings
        What hedging's own figures show. It is empty unless they can be compared.
    schedule
        The cost of the best design after any polish, and how good that is.
    caveats
        What a reader must know to weigh them.
    """

    bundlings: str
    schedule: str
    caveats: tuple[str, ...]

    @property
    def headline(self) -> str:
        return self.bundlings or self.schedule


def verdict(results: Sequence[Result], units: Units = BARE) -> str:
    """The whole judgement as one text."""
    found = judge(results, units)
    return " ".join(filter(None, (found.bundlings, found.schedule, *found.caveats)))


def judge(results: Sequence[Result], units: Units = BARE) -> Judgement:
    named = dict(zip(labels(results), results, strict=True))
    hedged = {name: result for name, result in named.items() if result.settings.method == "pha"}
    schedule, notes = _schedule(named, units), (*_stopped(named), *_unproved(hedged))
    if len(hedged) < 2:
        return Judgement("", schedule, notes)
    if obstacle := _obstacle(hedged):
        return Judgement("", schedule, (obstacle, *notes))
    sentences = f"In this one run, {_costs(hedged, units)}.", f"{_effort(hedged)}."
    return Judgement(" ".join(sentences), schedule, (*_on_the_way(hedged, units), *_twins(hedged), ONE_RUN, *notes))


def polish_note(results: Sequence[Result]) -> str:
    """The heading of the schedule's figures, where they stand beside hedging's own."""
    if all(result.settings.hedging_only for result in results):
        return "As hedging left it, since no polish was asked for"
    return "After polishing, which is no part of the comparison"


def _obstacle(hedged: Named) -> str:
    """Why these runs say nothing of their bundlings, if that is so."""
    if idle := [name for name, result in hedged.items() if not result.iterations]:
        return f"No iteration of hedging finished with {listed(idle, 'or')}, so no bundling can be called better."
    if not all(map(isolated, hedged.values())):
        return "Fast subproblems share designs between bundles, so to compare bundlings, choose independent ones."
    if any(result.hedging is None or hedging_cost(result) is None for result in hedged.values()):
        return "Not every run has hedging's own figures, so no bundling can be called better."
    return ""


def _costs(hedged: Named, units: Units) -> str:
    """The consensus' costs where every run has one, and else those of the bundles' best designs."""
    agreed = all(result.consensus_objective is not None for result in hedged.values())
    costs = {name: (r.consensus_objective if agreed else hedging_cost(r)) or 0 for name, r in hedged.items()}
    least, best, reached = min(costs.values()), _cheapest(costs), "agreed on" if agreed else "found"
    dearer = sorted((cost, name) for name, cost in costs.items() if name not in best)
    if not dearer:
        return f"the bundles of {listed(best)} {reached} designs of the same cost, {units.money(least, 6)}"
    next_cost, next_name = dearer[0]
    return (
        f"the bundles of {listed(best)} {reached} the {'cheapest' if len(costs) > 2 else 'cheaper'} design: "
        f"{units.money(least, 6)}, which is {percent(1 - least / next_cost)} below {next_name}"
    )


def _on_the_way(hedged: Named, units: Units) -> list[str]:
    """Own up if the bundles' best designs rank the runs otherwise than their consensus does."""
    agreed = {name: r.consensus_objective for name, r in hedged.items() if r.consensus_objective is not None}
    met = {name: hedging_cost(result) or 0 for name, result in hedged.items()}
    if len(agreed) < len(hedged) or _cheapest(met) == _cheapest(agreed):
        return []
    least = units.money(min(met.values()), 6)
    return [f"Before they agreed, the bundles of {listed(_cheapest(met))} had proposed a design for {least}."]


def _twins(hedged: Named) -> list[str]:
    """Own up if a run had fewer bundles than it seems to."""
    return [
        f"{name} had only {counted(count, 'distinct bundle')} of {len(result.bundles):,}, so the runs differ in g too."
        for name, result in hedged.items()
        if (count := len(distinct(result.bundles))) < len(result.bundles)
    ]


def _cheapest(costs: Mapping[str, float]) -> list[str]:
    return [name for name, cost in costs.items() if ties(cost, min(costs.values()))]


def _effort(hedged: Named) -> str:
    if unagreed := [name for name, result in hedged.items() if result.consensus_objective is None]:
        whose = f", in the run of {listed(unagreed)}" if len(unagreed) < len(hedged) else ""
        return f"Hedging stopped before they agreed{whose}, so speeds cannot be compared"
    iterations = {name: result.iterations for name, result in hedged.items()}
    seconds = {name: hedging_cpu_seconds(result) or 0 for name, result in hedged.items()}
    fewest, most = min(iterations.values()), max(iterations.values())
    quickest, slowest = min(seconds.values()), max(seconds.values())
    against = "against" if len(hedged) == 2 else "against up to"
    leaders = [name for name, count in iterations.items() if count == fewest]
    if fewest == most:
        steps = f"Each took {counted(fewest, 'iteration')}"
    else:
        steps = f"{listed(leaders)} took {counted(fewest, 'iteration')} {against} {most}"
    if quickest >= (1 - SAME_TIME) * slowest:
        return f"{steps}, in about the same CPU time"
    leader = min(seconds, key=seconds.__getitem__)
    joint = ", and" if leaders == [leader] else f"; {leader} took"
    return f"{steps}{joint} {duration(quickest)} of CPU time {against} {duration(slowest)}"


def _schedule(named: Named, units: Units) -> str:
    results = list(named.values())
    if all(result.risk_objective is not None for result in results):
        return _guarded(named, units)
    name, best = min(named.items(), key=lambda item: item[1].objective)
    cost, bound = units.money(best.objective, 6), best_bound(results)
    gap = None if bound is None else relative_gap(best.objective, bound)
    proved = gap is not None and gap <= PROOF
    if not best.services:
        if proved:
            return f"No truck pays its way: outsourcing everything, at an expected cost of {cost}, is proved optimal."
        return f"Nothing better than outsourcing everything was found. That has an expected cost of {cost}."
    quality = ""
    if gap is not None:
        quality = ", which is proved optimal" if proved else f", which no design can beat by more than {percent(gap)}"
    lead = f"{name} found a design with" if len(results) == 1 else "The best schedule has"
    return f"{lead} an expected cost of {cost}{quality}.{_saving(best, units)}"


def _guarded(named: Named, units: Units) -> str:
    best, value, bound = leading(list(named.values()))
    name, settings = next(name for name, result in named.items() if result is best), best.settings
    quality = ""
    if bound is not None:
        gap = relative_gap(value, bound)
        quality = ", which is proved optimal" if gap <= PROOF else f", which none can beat by more than {percent(gap)}"
    return (
        f"With a weight of {settings.risk_weight:g} on the worst {100 * (1 - settings.risk_level):.6g}% of outcomes, "
        f"{name} found a design with a risk-averse cost of {units.money(value, 6)}{quality}. Its expected cost is "
        f"{units.money(best.objective, 6)}.{_saving(best, units)}"
    )


def _saving(result: Result, units: Units) -> str:
    today = result.baseline_objective
    if not today:
        return ""
    if ties(today, result.objective):
        return " That is what the current schedule costs."
    change = abs(today - result.objective)
    side = "less" if result.objective < today else "more"
    return f" That is {units.money(change)} ({percent(change / today)}) {side} than the current schedule."


def _stopped(named: Named) -> tuple[str, ...]:
    stopped = [name for name, result in named.items() if result.status in ("cancelled", "time_limit")]
    return (f"{listed(stopped) if len(named) > 1 else 'It'} stopped early.",) if stopped else ()


def _unproved(hedged: Named) -> list[str]:
    return [
        f"With {name}, a limit stopped the proof of {own.unproved} of {own.proved + own.unproved} subproblems."
        for name, result in hedged.items()
        if (own := result.hedging) and own.unproved
    ]
