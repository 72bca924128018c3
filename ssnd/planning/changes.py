"""Changes to a schedule in a planner's words."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import numpy as np
import pandas as pd

from ssnd.instance.units import Units
from ssnd.model.network import Network
from ssnd.planning.operations import Operations
from ssnd.planning.steps import Step
from ssnd.planning.timetables import itinerary
from ssnd.planning.tours import Change, NamedTour
from ssnd.words import counted, listed, percent

IN_ORDER = (
    "Make the steps in this order, and stop after any: each saving counts on those above it. The changes of one step "
    "pay only together."
)
FEW = 8  # changes: what a planner can agree with the depots in one meeting
GOOD_PART, MOST_OF_IT = 1 / 3, 1 / 2  # of the whole saving


def tour_changes(work: Operations, changes: Sequence[Change]) -> pd.DataFrame:
    """A row for each change: what to do, and the tour as it will run, or as it ran if it is dropped."""
    network = work.network
    tours = [change.new or change.old for change in changes]
    columns = {
        "Action": ["Alter" if change.old and change.new else "Add" if change.new else "Drop" for change in changes],
        "Tour": [tour.name for tour in tours if tour],
        "Runs": [itinerary(work, tour) for tour in tours if tour],
    }
    if any(network.kinds):
        columns["Kind"] = [str(network.kinds[network.kind[tour.trips[0]]]) for tour in tours if tour]
    before = [listed(list(_was(network, each.old, each.new))) if each.old and each.new else "" for each in changes]
    return pd.DataFrame(columns | ({"Was": before} if any(before) else {}), dtype=str)


def _was(network: Network, old: NamedTour, new: NamedTour) -> Iterator[str]:
    if (kind := network.kind[old.trips[0]]) != network.kind[new.trips[0]]:
        yield str(network.kinds[kind])
    for was, now in zip(old.trips, new.trips, strict=True):
        if network.depart[was] != network.depart[now]:
            yield f"{network.terminals[network.origin[was]]} {network.period_name(network.depart[was])}"


def step_table(today: Operations, steps: Sequence[Step]) -> pd.DataFrame:
    """The changes in order. A step's saving stands on its last row, since its changes pay only together."""
    table = tour_changes(today, changes_of(steps))
    sizes = np.array([len(step.changes) for step in steps], dtype=np.int64)
    table.insert(0, "Step", np.repeat(np.arange(1, len(steps) + 1), sizes))
    savings = {"Saves": [step.saving for step in steps], "Saved so far": [today.cost - step.cost for step in steps]}
    table = table.join(pd.DataFrame(savings, index=sizes.cumsum() - 1, dtype=float))
    if not all(step.proposed for step in steps):
        table["Advice"] = np.repeat(["" if step.proposed else "Not worth making" for step in steps], sizes)
    return table


def step_sentences(today: Operations, steps: Sequence[Step]) -> list[str]:
    """Such as "1. Drop tour T02: Leeds (Mon) → Derby (Tue) → Leeds. That saves £720."; nothing for many changes."""
    if len(changes_of(steps)) > FEW:
        return []
    money, sentences = Units.of(today.case.instance).money, []
    for count, step in enumerate(steps, 1):
        rows = tour_changes(today, step.changes)[["Action", "Tour", "Runs"]].to_numpy()
        doings = " ".join(f"{action} tour {tour}: {runs}." for action, tour, runs in rows)
        worth = f"saves {money(step.saving, 3)}" if step.saving > 0 else f"costs {money(-step.saving, 3)} more"
        sentences.append(f"{count}. {doings} That {worth if step.proposed else 'saves too little'}.")
    return sentences


def changes_of(steps: Sequence[Step]) -> tuple[Change, ...]:
    return tuple(change for step in steps for change in step.changes)


def first_few(steps: Sequence[Step]) -> int:
    """How many steps make up a few changes, if those give a good part of the saving. Otherwise all."""
    few = sum(count <= FEW for count in accumulate(len(step.changes) for step in steps))
    savings = [step.known_saving for step in steps]
    return few if sum(savings[:few]) >= GOOD_PART * sum(savings) > 0 else len(steps)


def choice_sentence(today: Operations, steps: Sequence[Step], made: int) -> str | None:
    """What fewer steps than those `made` would give, or else what more would."""
    units, saved = Units.of(today.case.instance), [today.cost - step.cost for step in steps]
    if further := [step for step in steps[made:] if step.proposed]:
        more = counted(len(changes_of(further)), "more change")
        if (saving := sum(step.saving for step in further)) <= 0:
            return f"{more} would have paid on the demand that was planned for, but not here."
        return f"{more} would save a further {units.money(saving, 3)}."
    if made and not steps[made - 1].proposed:
        return f"It includes {counted(len(steps[-1].changes), 'change')} not worth making."
    enough = next((count for count in range(1, made) if saved[count - 1] >= MOST_OF_IT * saved[made - 1] > 0), None)
    if enough is None or saved[enough - 1] >= saved[made - 1]:
        return None
    count = len(changes_of(steps[:enough]))
    first = "The first change alone saves" if count == 1 else f"The first {count:,} changes save"
    share = percent(saved[enough - 1] / saved[made - 1])
    return f"{first} {units.money(saved[enough - 1], 3)}, or {share} of the whole saving."
