"""The experiment of docs/findings.md. Its networks, bundlings and tests were fixed here before it was run.

``python -m benchmarks.findings bundlings --reference FOLDER`` compares seven bundlings on five networks, and
``python -m benchmarks.findings table-v`` runs a column of the paper's Table V. Both print Markdown. Every run is
stored, so the same command resumes after Ctrl-C.
"""

import argparse
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean

import numpy as np

import ssnd
from benchmarks.command import header, row
from ssnd.instance.generator import Blueprint, generate
from ssnd.instance.presets import preset
from ssnd.instance.types import Instance
from ssnd.runs.storage.store import Store
from ssnd.runs.studies import StudyRequest, run_study
from ssnd.runs.workers import open_workers
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling, Settings
from ssnd.solving.result import Result
from ssnd.solving.workers.team import Worker
from ssnd.studies import published
from ssnd.studies.comparing.measures import MEASURES, paper_cost
from ssnd.studies.statistics import ALPHA, estimate, holm, p_value
from ssnd.studies.study import Study
from ssnd.words import number

REPLICATES = 10
SCENARIOS = 48  # the paper's smallest set
HEDGING = Settings(subproblems="independent", hedging_only=True)
# In the order of a study's arms.
LOW, HIGH, KMEANS = "FCM, low m", "FCM, high m", "k-means"
BUNDLINGS = (LOW, HIGH, KMEANS, "Gaussian mixture", "Cover", "Random", "Stratified")
STRATEGIES = ("fcm", "kmeans", "gmm", "cover", "random", "stratified")
SHOWN = ("overlap", "iterations", "cpu", "first_value", "consensus", "hedging_cost")

Runs = dict[str, list[Result]]  # by bundling, a result for each replicate


@dataclass(frozen=True)
class Subject:
    """A network: its case in each replicate, given the reference folder, with its g and FCM's low and high m.

    The exponents were chosen from bundles alone, with no solve: the high one is the paper's 2, or else that at
    which FCM begins to collapse. Runs in which it did are kept, and counted.
    """

    case: Callable[[Path, int], Case]
    bundles: int
    exponents: tuple[float, float]


def drawn(instance: Callable[[], Instance]) -> Callable[[Path, int], Case]:
    """Each replicate draws scenarios of its own."""
    return lambda _, replicate: Case(instance(), sample(instance(), Sampling(count=SCENARIOS, seed=replicate)))


def dealt(network: str, scenarios: str, outsourcing_cost: float | None = None) -> Callable[[Path, int], Case]:
    """Each replicate takes the next of a published file's scenarios, so no two share any."""

    def case(reference: Path, replicate: int) -> Case:
        data = reference / "data"
        whole = ssnd.read_case(data / network, data / scenarios, outsourcing_cost=outsourcing_cost)
        demand = whole.scenarios.demand[replicate * SCENARIOS :][:SCENARIOS]
        return Case(whole.instance, Scenarios.equally_likely(whole.scenarios.commodities, demand))

    return case


VOLATILE = Blueprint(terminals=6, volatility=1.5, outsourcing_cost=12)
SUBJECTS = {
    "paper": Subject(drawn(lambda: preset("paper")), bundles=5, exponents=(1.5, 2)),
    "volatile": Subject(drawn(lambda: generate(VOLATILE)), bundles=5, exponents=(1.5, 2)),
    "carrier": Subject(drawn(lambda: preset("carrier-6")), bundles=3, exponents=(1.1, 1.25)),
    "timed": Subject(dealt("timed/SND14C16N.dat", "timed/scenario14C1000S.dat"), bundles=3, exponents=(1.2, 1.55)),
    "canad": Subject(dealt("canad/r04.7.dow", "canad/r04-0.2-1000", 1000), bundles=3, exponents=(1.2, 1.65)),
}


@dataclass(frozen=True)
class Test:
    """A two-sided paired test of one measure, for one bundling against another."""

    question: str
    measure: str
    bundling: str
    against: str


# Each network's tests are one family under Holm's correction.
TESTS = (
    Test("Overlap grows with m", "overlap", HIGH, LOW),
    Test("A high m takes fewer iterations", "iterations", HIGH, LOW),
    Test("A high m takes longer", "cpu", HIGH, LOW),
    Test("Overlap raises the first value", "first_value", HIGH, LOW),
    *(
        Test(f"{MEASURES[measure].title}: {bundling}", measure, bundling, KMEANS)
        for measure in ("consensus", "hedging_cost", "iterations", "cpu")
        for bundling in BUNDLINGS
        if bundling != KMEANS
    ),
)


def run(study: Study, case: Case, workers: Sequence[Worker]) -> list[Result]:
    """A study's results on given scenarios, from the store where they are there."""
    request = StudyRequest.of(case.instance, study.replace(counts=(len(case.scenarios),), given_scenarios=True))
    stored = run_study(Store(), request, case, lambda: nullcontext(workers), report=lambda activity: None)
    return [result for result in stored.results if result]


def differences(test: Test, runs: Runs) -> list[float]:
    """For each replicate in which both have the figure: the log of their ratio, or for the overlap the difference."""
    figure = MEASURES[test.measure].of
    pairs = [(figure(a), figure(b)) for a, b in zip(runs[test.bundling], runs[test.against], strict=True)]
    # Rounded, so that equal costs summed in another order are no difference.
    return [
        round(a - b if test.measure == "overlap" else float(np.log(a / b)), 9)
        for a, b in pairs
        if a is not None and b is not None
    ]


def judge(runs: Runs) -> list[str]:
    """A cell for each test: the mean difference and its 95% interval, in bold if it is detected."""
    samples = [differences(test, runs) for test in TESTS]
    p_values = [p_value(sample) for sample in samples]
    adjusted = holm([1 if p is None else p for p in p_values])
    return [
        _cell(test, sample, detected=p < ALPHA, replicates=len(runs[KMEANS]))
        for test, sample, p in zip(TESTS, samples, adjusted, strict=True)
    ]


def _cell(test: Test, sample: list[float], *, detected: bool, replicates: int) -> str:
    def show(value: float) -> str:
        return number(value if test.measure == "overlap" else 100 * float(np.expm1(value)), 2, signed=True)

    if not sample:
        return "–"
    found = estimate(sample)
    mean = show(found.mean) + (" points" if test.measure == "overlap" else "%") if any(sample) else "Equal"
    interval = "" if found.low == found.high else f" ({show(found.low or 0)} to {show(found.high or 0)})"
    pairs = "" if len(sample) == replicates else f", {len(sample)} pairs"
    return (f"**{mean}**" if detected else mean) + interval + pairs


def bundlings(chosen: argparse.Namespace, workers: Sequence[Worker]) -> None:
    runs: dict[str, Runs] = {name: {bundling: [] for bundling in BUNDLINGS} for name in chosen.network or SUBJECTS}
    for replicate in range(chosen.replicates):
        for name, by_bundling in runs.items():
            subject = SUBJECTS[name]
            study = Study(
                bundlings=STRATEGIES,
                exponents=subject.exponents,
                bundles=(subject.bundles,),
                replicates=1,
                settings=HEDGING.replace(seed=replicate),
            )
            results = run(study, subject.case(chosen.reference, replicate), workers)
            for bundling, result in zip(BUNDLINGS, results, strict=True):
                by_bundling[bundling].append(result)
            seconds = sum(result.cpu_seconds for result in results)
            print(f"{name}, replicate {replicate + 1}: {seconds:.0f} CPU seconds", file=sys.stderr, flush=True)

    for name, by_bundling in runs.items():
        _means(name, by_bundling)
    print("\n### Tests: the paper's claims as high m against low m, and the rest against k-means\n")
    header("", *runs)
    for test, *cells in zip(TESTS, *map(judge, runs.values()), strict=True):
        row(test.question, *cells)


def _means(name: str, runs: Runs) -> None:
    subject = SUBJECTS[name]
    low, high = subject.exponents
    print(f"\n### Means: {name}, with g = {subject.bundles} and m = {low:g} or {high:g}\n")
    header("", *(MEASURES[measure].title for measure in SHOWN), "Agreed", "Collapsed")
    for bundling, results in runs.items():
        figures = [[value for value in map(MEASURES[measure].of, results) if value is not None] for measure in SHOWN]
        means = [
            number(fmean(values), 5 if MEASURES[measure].money else 2) if values else "–"
            for measure, values in zip(SHOWN, figures, strict=True)
        ]
        agreed = sum(result.consensus_objective is not None for result in results)
        collapsed = sum("collapsed" in " ".join(result.warnings) for result in results)
        row(bundling, *means, f"{agreed} of {len(results)}", collapsed)


def table_v(chosen: argparse.Namespace, workers: Sequence[Worker]) -> None:
    """The paper's procedure: a fixed ρ, and every subproblem proved to 5% on the whole network."""
    column = published.COUNTS.index(chosen.count)
    exponents = tuple(chosen.exponent or published.EXPONENTS)
    study = Study(
        bundlings=("kmeans", "fcm"),
        exponents=exponents,
        bundles=("paper",),
        rhos=(chosen.rho,),
        replicates=1,
        settings=HEDGING.replace(mip_gap=0.05, rho_growth=1, time_limit=600),
    )
    results = run(study, ssnd.make_scenarios("paper", chosen.count), workers)
    names = ["k-means", *(f"FCM, m = {m:g}" for m in exponents)]
    theirs = [published.KMEANS[column], *(published.FCM[m][column] for m in exponents)]
    print(f"\n### Table V at {chosen.count} scenarios, with ρ = {chosen.rho:g}; ours (published)\n")
    header("", "Cost", "Against k-means", "Best cost", "Iterations", "Seconds on one core", "Proofs stopped")
    for name, result, (cost, iterations, seconds) in zip(names, results, theirs, strict=True):
        figures = result.hedging
        assert figures is not None
        change = 100 * (paper_cost(result) / paper_cost(results[0]) - 1)
        row(
            name,
            "No consensus" if figures.consensus_objective is None else number(figures.consensus_objective, 5),
            "" if result is results[0] else f"{change:+.1f}% ({cost:+.1f}%)",
            "–" if figures.best_objective is None else number(figures.best_objective, 5),
            f"{figures.iterations} ({iterations})",
            f"{figures.cpu_seconds:.0f} ({seconds:,})",
            f"{figures.unproved} of {figures.proved + figures.unproved}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.findings", description=__doc__)
    parser.add_argument("--workers", type=int, help="runs side by side; by default one a core")
    commands = parser.add_subparsers(required=True)

    first = commands.add_parser("bundlings")
    first.add_argument("--reference", type=Path, help="the folder whose data/ holds the timed and Canad files")
    first.add_argument("--network", action="append", choices=SUBJECTS, help="by default all")
    first.add_argument("--replicates", type=int, default=REPLICATES, choices=range(1, 21), metavar="1..20")
    first.set_defaults(experiment=bundlings)

    second = commands.add_parser("table-v")
    second.add_argument("--count", type=int, default=150, choices=published.COUNTS)
    second.add_argument("--rho", type=float, default=8, help="by default about a typical service's cost")
    second.add_argument("--exponent", type=float, action="append", choices=published.EXPONENTS, help="by default all")
    second.set_defaults(experiment=table_v)

    chosen = parser.parse_args()
    if chosen.experiment is bundlings and not chosen.reference and {"timed", "canad"} & set(chosen.network or SUBJECTS):
        parser.error("the networks timed and canad need --reference; or choose others with --network")
    with open_workers(chosen.workers) as workers:
        chosen.experiment(chosen, workers)


if __name__ == "__main__":
    main()
