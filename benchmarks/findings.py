"""The experiments of docs/findings.md. Their networks, arms, tests and sizes were fixed here before they were run.

``python -m benchmarks.findings`` runs them all, prints Markdown and draws the page's picture. Every run is stored, so
the same command resumes after Ctrl-C. ``pilot`` sizes the experiments, and ``table-v`` runs the paper's Table V.
"""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from itertools import count
from math import inf
from pathlib import Path

import numpy as np
from scipy import stats

from benchmarks.command import header, row
from benchmarks.forest import draw
from ssnd.clock import Clock
from ssnd.instance.generator import generate
from ssnd.instance.presets import preset
from ssnd.instance.types import Instance
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import StudyRequest, run_study
from ssnd.runs.workers import open_workers
from ssnd.settings import Settings
from ssnd.solving.workers.team import Worker
from ssnd.statistics import ALPHA, Estimate, estimate, holm, p_value
from ssnd.studies import published
from ssnd.studies.comparing.measures import paper_cost
from ssnd.studies.experiments import (
    ARMS,
    BOUNDING,
    FEWER,
    HEDGING,
    HIGH,
    KMEANS,
    LARGER,
    LOW,
    NETWORKS,
    RIVALS,
    SMALLER,
    SMALLER_NETWORKS,
    WIDE,
    study_of,
)
from ssnd.studies.outcomes import MEASURES, POINTS, Outcomes
from ssnd.studies.study import Study
from ssnd.words import number

REPLICATES, FIXED_REPLICATES = 12, 38  # `pilot` asks for 11 under a growing ρ, and for 38 under a fixed one
BOUND_REPLICATES = 6  # a bound varies far less than the iterations do, and takes longer
LITERAL_REPLICATES = 4
PILOT_REPLICATES, PILOT_SEED = 8, 1000  # networks that no experiment uses
DETECTED, POWER = 0.25, 0.8  # the fall in iterations that a test must detect, and how surely

# About the usual first ρ. A run that is stopped counts as 30 iterations.
FIXED = HEDGING.replace(rho=2, rho_growth=1, max_iterations=30)
REGIMES = NETWORKS.replace(regimes=0.5)
OVERLAP = KMEANS, WIDE, LARGER
TWINS = *OVERLAP, LOW, HIGH, FEWER


def _study(arms: Iterable[str], settings: Settings = HEDGING, **changes: object) -> Study:
    study = study_of(dict.fromkeys(arms), settings, REPLICATES)
    return study.replace(**{"fresh": 0} | changes)


GROWING, STEADY = "Growing ρ", "Fixed ρ"
STUDIES = {
    GROWING: _study(ARMS, fresh=1000),
    STEADY: _study(TWINS, FIXED, replicates=FIXED_REPLICATES),
    f"{GROWING}, regimes": _study(OVERLAP, networks=REGIMES),
    f"{STEADY}, regimes": _study(OVERLAP, FIXED, networks=REGIMES, replicates=FIXED_REPLICATES),
    "Bound": _study(ARMS, BOUNDING, replicates=BOUND_REPLICATES, **SMALLER),
    # On one network, the first of the smaller ones. Only its scenarios change.
    "Literal": _study(
        (*OVERLAP, HIGH),
        HEDGING.replace(subproblems="literal"),
        networks=None,
        replicates=LITERAL_REPLICATES,
    ),
}


@dataclass(frozen=True)
class Column:
    """One measure in one of `STUDIES`."""

    study: str
    measure: str


@dataclass(frozen=True)
class Family:
    """Two-sided paired tests, of each pair of arms in each column, with one Holm's correction for them all."""

    title: str
    pairs: Sequence[tuple[str, str]]
    columns: Sequence[Column]


OVERLAP_PAIRS = (WIDE, LARGER), (WIDE, KMEANS), (LARGER, KMEANS)
CONDITIONS = list(STUDIES)[:4]
AGAINST_KMEANS = [(rival, KMEANS) for rival in RIVALS]
FAMILIES = (
    Family(
        "1. The fall at a high m: the whole, fewer bundles alone, overlap alone, and what fewer bundles leave",
        [(HIGH, LOW), (FEWER, KMEANS), (WIDE, LOW), (HIGH, FEWER)],
        [Column(GROWING, "iterations"), Column(STEADY, "iterations")],
    ),
    Family("2. Overlap, for iterations", OVERLAP_PAIRS, [Column(study, "iterations") for study in CONDITIONS]),
    Family("2. Overlap, for cost", OVERLAP_PAIRS, [Column(study, "hedging_cost") for study in CONDITIONS]),
    Family(
        "2. Overlap, with literal subproblems",
        [(WIDE, KMEANS), (LARGER, KMEANS), (HIGH, KMEANS)],
        [Column("Literal", "cpu")],
    ),
    Family("3. Overlap, for the bound", [*OVERLAP_PAIRS, (HIGH, LOW), (HIGH, FEWER)], [Column("Bound", "closed")]),
    Family("4. Rivals, for cost", AGAINST_KMEANS, [Column(GROWING, m) for m in ("consensus", "hedging_cost", "fresh")]),
    Family("4. Rivals, for speed", AGAINST_KMEANS, [Column(GROWING, m) for m in ("iterations", "cpu")]),
    Family("4. Rivals, for the bound", AGAINST_KMEANS, [Column("Bound", "closed")]),
)
SHAPE = "distinct", "overlap", "distinct_overlap", "total_size"
MEANS = *SHAPE, "iterations", "cpu", "consensus", "hedging_cost", "closed"
PICTURED = {
    "Iterations, %": Column(GROWING, "iterations"),
    "Consensus cost, %": Column(GROWING, "consensus"),
    "Gap closed by the bound, points": Column("Bound", "closed"),
}

Run = Callable[[Study], Outcomes]


def run(workers: Sequence[Worker], clock: Clock, study: Study, instance: Instance | None = None) -> Outcomes:
    """A study's outcomes, from the store as far as they are there."""
    request = StudyRequest.of(instance or generate(NETWORKS if study.networks else SMALLER_NETWORKS), study)
    stored = run_study(
        Store(), request, None, lambda: nullcontext(workers), report=lambda activity: None, cancelled=clock.over
    )
    if not all(stored.results):
        sys.exit(f"Stopped after {sum(map(bool, stored.results))} of a study's {study.size} runs; repeat to go on.")
    if any(result and result.status == "time_limit" for result in stored.results):
        print("A run met its time limit, so its figures depend on this machine.", file=sys.stderr)
    return stored.outcomes


def differences(outcomes: Outcomes, measure: str, pair: tuple[str, str]) -> list[float]:
    """For each replicate in which both arms have the figure: the log of their ratio, or a difference in points."""
    by_name = {arm.name: values for arm, values in outcomes.values[measure].items()}
    first, second = (by_name[name] for name in pair)
    scale = (lambda value: value) if MEASURES[measure].unit == POINTS else np.log
    # Rounded, so that equal costs summed in another order are no difference.
    return [round(float(scale(first[r]) - scale(second[r])), 7) for r in sorted(first.keys() & second.keys())]


def change(sample: Sequence[float], measure: str) -> Estimate:
    """The mean of some `differences` with its interval, in per cent or in points."""
    found = estimate(sample)
    if MEASURES[measure].unit == POINTS:
        return found
    return found.replace(**{name: 100 * np.expm1(end) for name, end in found if name != "count" and end is not None})


def judge(family: Family, outcomes: dict[str, Outcomes]) -> None:
    """Print a cell for each test: the mean difference and its 95% interval, in bold if it is detected."""
    samples = {
        (pair, column): differences(outcomes[column.study], column.measure, pair)
        for pair in family.pairs
        for column in family.columns
    }
    p_values = (p_value(sample) for sample in samples.values())
    adjusted = dict(zip(samples, holm([1 if p is None else p for p in p_values]), strict=True))

    def cell(pair: tuple[str, str], column: Column) -> str:
        found = change(samples[pair, column], column.measure)
        mean, low, high = (number(end or 0, 2, signed=True) for end in (found.mean, found.low, found.high))
        pairs = "" if found.count == STUDIES[column.study].replicates else f", {found.count} pairs"
        return f"{f'**{mean}**' if adjusted[pair, column] < ALPHA else mean} ({low} to {high}){pairs}"

    print(f"\n### {family.title}\n")
    header("", *(f"{column.study}: {MEASURES[column.measure].title}" for column in family.columns))
    for pair in family.pairs:
        row(" against ".join(pair), *(cell(pair, column) for column in family.columns))


def describe(name: str, outcomes: Outcomes) -> None:
    """Print each arm's means, and how often the arms' best costs differ at all."""
    measures = [measure for measure in MEANS if measure in outcomes.values]
    print(f"\n### Means: {name}\n")
    header("", *(MEASURES[measure].title for measure in measures), "Agreed")
    for arm, results in outcomes.runs.items():
        found = {measure: outcomes.mean(measure, arm) for measure in measures}
        means = ("–" if mean is None else number(mean, 5 if MEASURES[m].money else 3) for m, mean in found.items())
        agreed = sum(result.consensus_objective is not None for result in results.values())
        row(arm.name, *means, f"{agreed} of {len(results)}")
    best = np.array([list(values.values()) for values in outcomes.values["hedging_cost"].values()])
    print(f"\nThe best cost differs between arms in {np.sum(np.ptp(best, axis=0) > 1e-6)} of {best.shape[1]}.")


def experiments(chosen: argparse.Namespace, outcomes_of: Run) -> None:
    outcomes = {name: outcomes_of(STUDIES[name]) for name in chosen.study or STUDIES}
    for name, found in outcomes.items():
        describe(name, found)
    for family in FAMILIES:
        if all(column.study in outcomes for column in family.columns):
            judge(family, outcomes)
    if all(column.study in outcomes for column in PICTURED.values()):
        panels = {
            title: {
                arm: change(differences(outcomes[column.study], column.measure, (arm, KMEANS)), column.measure)
                for arm in list(ARMS)[1:]
            }
            for title, column in PICTURED.items()
        }
        shapes = {arm.name: outcomes[GROWING].twins(arm) for arm in outcomes[GROWING].runs}
        chosen.picture.write_bytes(draw(panels, shapes))


def pilot(chosen: argparse.Namespace, outcomes_of: Run) -> None:
    """Print the replicates that the largest family of tests on iterations needs. It shows spreads, and no means."""
    tests = max(len(f.pairs) * len(f.columns) for f in FAMILIES if {c.measure for c in f.columns} == {"iterations"})
    header("", "Spread of the log ratio", "Replicates")
    for name in (GROWING, STEADY):
        settings, networks = STUDIES[name].settings.replace(seed=PILOT_SEED), NETWORKS.replace(seed=PILOT_SEED)
        outcomes = outcomes_of(_study(OVERLAP, settings, networks=networks, replicates=PILOT_REPLICATES))
        spread = np.sqrt(np.mean([np.var(differences(outcomes, "iterations", p), ddof=1) for p in OVERLAP_PAIRS]))
        effect = -np.log(1 - DETECTED) / spread
        row(name, f"{spread:.2f}", next(n for n in count(3) if _power(effect, n, ALPHA / tests) >= POWER))


def _power(effect: float, replicates: int, alpha: float) -> float:
    """The chance that a paired t-test detects a mean of `effect` standard deviations."""
    return stats.nct.sf(stats.t.isf(alpha / 2, replicates - 1), replicates - 1, effect * replicates**0.5)


def table_v(chosen: argparse.Namespace, outcomes_of: Callable[[Study, Instance], Outcomes]) -> None:
    """The paper's procedure: a fixed ρ, and every subproblem proved to 5% on the whole network."""
    column = published.COUNTS.index(chosen.count)
    exponents = tuple(chosen.exponent or published.EXPONENTS)
    settings = HEDGING.replace(bundles=published.bundles(chosen.count), rho=chosen.rho, rho_growth=1, mip_gap=0.05)
    grid = {"counts": (chosen.count,), "bundlings": ("kmeans", "fcm"), "exponents": exponents}
    outcomes = outcomes_of(Study.parse(grid | {"replicates": 1, "fresh": 0, "settings": settings}), preset("paper"))
    theirs = [published.KMEANS[column], *(published.FCM[m][column] for m in exponents)]
    base = outcomes.finished[0][1]
    print(f"\n### Table V at {chosen.count} scenarios, with ρ = {chosen.rho:g}; ours (published)\n")
    header("", "Bundles", "Cost", "Against k-means", "Iterations", "Seconds on one core", "Proofs stopped")
    for (trial, result), (cost, iterations, seconds) in zip(outcomes.finished, theirs, strict=True):
        figures = result.hedging
        assert figures is not None
        row(
            trial.arm.name,
            outcomes.twins(trial.arm),
            "No consensus" if figures.consensus_objective is None else number(figures.consensus_objective, 5),
            "" if result is base else f"{100 * (paper_cost(result) / paper_cost(base) - 1):+.1f}% ({cost:+.1f}%)",
            f"{figures.iterations} ({iterations})",
            f"{outcomes.mean('cpu', trial.arm):.0f} ({seconds:,})",
            f"{figures.unproved} of {figures.proved + figures.unproved}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.findings", description=__doc__)
    parser.add_argument("--workers", type=int, help="runs side by side; by default one a core")
    parser.add_argument("--seconds", type=float, default=inf, help="stop after so long, to go on later")
    parser.add_argument("--study", action="append", choices=STUDIES, help="by default all")
    parser.add_argument("--picture", type=Path, default=Path("findings.png"), help="by default findings.png")
    parser.set_defaults(command=experiments)
    commands = parser.add_subparsers()
    commands.add_parser("pilot").set_defaults(command=pilot)
    table = commands.add_parser("table-v")
    table.add_argument("--count", type=int, default=150, choices=published.COUNTS)
    table.add_argument("--rho", type=float, default=8, help="by default about a typical service's cost")
    table.add_argument("--exponent", type=float, action="append", choices=published.EXPONENTS, help="by default all")
    table.set_defaults(command=table_v)

    chosen = parser.parse_args()
    with open_workers(chosen.workers) as workers:
        chosen.command(chosen, partial(run, workers, Clock(chosen.seconds)))


if __name__ == "__main__":
    main()
