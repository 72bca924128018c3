"""How many scenarios are enough: in-sample and out-of-sample stability, after Kaut and Wallace.

Each replicate draws a set of each size with each generator, and solves it. In sample, the cost that the run reports
should hardly depend on the draw. Out of sample, neither should its design's cost on fresh scenarios.
"""

import pandas as pd

from ssnd.instance.types import Instance
from ssnd.settings import LABELS, Settings
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.study import Study
from ssnd.words import counted, listed, percent

QUESTION = "How many scenarios do I need?"
COUNTS = 5, 10, 20, 40, 80  # a sampling error falls by a steady factor as the count doubles
GENERATORS = "moments", "lhs", "montecarlo"
QUICKEST = Settings(method="search")
CLOSE = 0.01  # a difference in cost that a planner would hardly notice, and above that which the search itself leaves
EXCESS, SPREAD = "Worst design above the best, %", "Reported cost's spread, %"


def stability_study(settings: Settings = QUICKEST) -> Study:
    return Study(stability=True, counts=COUNTS, bundlings=(None,), grid={"generator": GENERATORS}, settings=settings)


def obstacle(study: Study, instance: Instance) -> str:
    """Why a study of stability could have no answer on this instance; empty if it can."""
    if not study.fresh_count(instance):
        return (
            "This study draws scenarios, and prices each design on fresh ones. So every commodity needs a demand "
            "distribution and an outsourcing cost."
        )
    draws = [(arm.levels["count"], arm.levels.get("generator")) for arm in study.every_arm()]
    return "This study varies only the count and the generator." if len(set(draws)) < len(draws) else ""


def costs(outcomes: Outcomes) -> pd.DataFrame:
    """A row for each run: its `generator` and `count`, and its design's cost `inside` the sample and `outside` it."""
    inside, outside = outcomes.values.get("cost", {}), outcomes.values.get("fresh", {})
    rows = [
        (LABELS[arm.levels.get("generator", outcomes.study.generator)], arm.levels["count"], inside[arm][r], cost)
        for arm, found in outside.items()
        for r, cost in found.items()
    ]
    return pd.DataFrame(rows, columns=["generator", "count", "inside", "outside"])


def stability_table(outcomes: Outcomes) -> pd.DataFrame:
    """A row for each generator and count. The spread is the farthest that a reported cost lies from their mean."""
    runs, money = costs(outcomes), outcomes.units.money_title
    best = runs["outside"].min()
    rows = [
        {
            "Generator": generator,
            "Scenarios": own["count"].iloc[0],
            "Replicates": len(own),
            money("Reported cost"): (mean := own["inside"].mean()),
            SPREAD: 100 * (own["inside"] - mean).abs().max() / (mean or 1),
            money("Cost on fresh scenarios"): own["outside"].mean(),
            EXCESS: 100 * (own["outside"].max() - best) / (best or 1),
        }
        for generator, alike in runs.groupby("generator", sort=False)
        for _, own in alike.groupby("count")
    ]
    return pd.DataFrame(rows)


def how_many(outcomes: Outcomes) -> tuple[str, tuple[str, ...]]:
    """The answer in a sentence, and what stands behind it."""
    table = stability_table(outcomes)
    if table.empty or len(table) < len(outcomes.runs) or table["Replicates"].min() < 2:
        return "No answer yet: each count needs at least two replicates, to see how far they differ.", ()
    close, most = percent(CLOSE), int(table["Scenarios"].max())
    designs, reported = _enough(table, EXCESS), _enough(table, SPREAD)
    settled = f"The cost that a run reports stays within {close} of its mean {_from_when(reported, most)}."
    basis = (
        f"This rests on {counted(int(table['Replicates'].min()), 'draw')} of each size. The best design is the best "
        "that this study found, and the spread includes the search's own."
    )
    if known := {name: count for name, count in designs.items() if count}:
        name = min(known, key=known.__getitem__)
        words = {None: f"more than {most}", (fewest := int(table["Scenarios"].min())): f"at most {fewest}"}
        needs = {each: f"{each} needs {words.get(count, count)}" for each, count in designs.items()}
        others = [text for each, text in needs.items() if each != name]
        answer = (
            f"{needs[name]} scenarios for every design to cost within {close} of the best on "
            f"fresh scenarios{'; ' + listed(others) if others else ''}."
        )
    else:
        least = table.loc[table["Scenarios"] == most, EXCESS].min() / 100
        answer = (
            f"More than {counted(most, 'scenario')} are needed: with that many, a design still costs "
            f"{percent(least)} more than the best on fresh scenarios."
        )
    return answer, (settled, basis)


def _enough(table: pd.DataFrame, column: str) -> dict[str, int | None]:
    """For each generator, the least count from which on this figure is small; None if it is not at the largest."""
    found: dict[str, int | None] = {}
    for generator, rows in table.groupby("Generator", sort=False):
        too_few = rows.loc[rows[column] > 100 * CLOSE, "Scenarios"].to_numpy().max(initial=0)
        found[str(generator)] = next((int(count) for count in rows["Scenarios"] if count > too_few), None)
    return found


def _from_when(counts: dict[str, int | None], most: int) -> str:
    reached = [
        f"from {count} scenarios with {listed([name for name in counts if counts[name] == count])}"
        for count in sorted(set(filter(None, counts.values())))
    ]
    if not reached:
        return f"at no count up to {most}"
    return listed(reached) + ("" if all(counts.values()) else f", and otherwise at no count up to {most}")
