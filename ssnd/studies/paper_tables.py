"""Tables II to V of the paper in its own layout, with the published figures beside ours."""

from collections.abc import Callable, Sequence
from itertools import product, zip_longest
from statistics import fmean

import numpy as np
import pandas as pd

from ssnd.bundling.types import occurrences
from ssnd.solving.result import Result
from ssnd.studies import published
from ssnd.studies.comparing.comparison import relative_difference
from ssnd.studies.comparing.measures import paper_cost, paper_seconds
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.study import Arm
from ssnd.words import number

MISSING = "–"
LARGEST = published.COUNTS[-1]
ACROSS = 3  # Table IV's pairs of columns, for each of ours and the paper's
PAPER_AXES = "count", "bundling", "exponent", "bundles"
TWINS = "Behind Table V: FCM's distinct bundles; the overlap among them, by number of scenarios"

Cells = dict[tuple[int, float | None], Arm]  # by the count of scenarios and FCM's m, which is None for k-means
Runs = dict[tuple[int, float | None], dict[int, Result]]  # likewise, and then by replicate


def paper_tables(outcomes: Outcomes) -> dict[str, pd.DataFrame]:
    """The paper's tables by title, or none if the study is not the paper's. A cell reads "ours (published)".

    Tables II and IV show the first replicate, since bundles have no identity across them; the others show means.
    """
    if not (cells := _cells(outcomes)):
        return {}
    runs = {cell: outcomes.runs[arm] for cell, arm in cells.items()}
    return {
        "Table II: scenarios in each bundle, of 150; ours (published)": _sizes(runs),
        "Table III: repeated scenarios, by number of scenarios; ours (published)": _repeated(runs),
        "Table IV: occurrences, F, of each repeated scenario, of 150 at m = 2": _occurrences(runs),
        "Table V: objective, iterations and seconds, by number of scenarios; ours (published)": _results(runs),
        TWINS: _twins(outcomes, cells),
    }


def _cells(outcomes: Outcomes) -> Cells:
    """The arm for each of the paper's runs, if the study has exactly one for each."""
    cells: Cells = {}
    for count, m in product(published.COUNTS, (None, *published.EXPONENTS)):
        wanted = count, "fcm" if m else "kmeans", m, published.bundles(count)
        found = [arm for arm in outcomes.runs if tuple(map(arm.point.get, PAPER_AXES)) == wanted]
        if len(found) != 1:
            return {}
        cells[count, m] = found[0]
    return cells


def _twins(outcomes: Outcomes, cells: Cells) -> pd.DataFrame:
    rows = [
        [f"{m:g}", *(outcomes.twins(cells[count, m], brief=True) or MISSING for count in published.COUNTS)]
        for m in published.EXPONENTS
    ]
    return pd.DataFrame(rows, columns=["m", *map(str, published.COUNTS)])


def _cell(ours: Sequence[float], theirs: float, show: Callable[[float], str] = lambda v: number(round(v, 1))) -> str:
    return f"{show(fmean(ours)) if ours else MISSING} ({show(theirs)})"


def _change(percent: float) -> str:
    return number(percent, 2, signed=True) + "%" if np.isfinite(percent) else "∞"


def _sizes(runs: Runs) -> pd.DataFrame:
    rows = []
    for m, theirs in published.SIZES.items():
        first = runs[LARGEST, m].get(0)
        sizes = [len(bundle.scenarios) for bundle in first.bundles] if first else []
        cells = [_cell(sizes[b : b + 1], size) for b, size in enumerate(theirs)]
        rows.append([f"{m:g}", *cells, _cell([sum(sizes)] if sizes else [], sum(theirs))])
    return pd.DataFrame(rows, columns=["m", *(f"Bundle {b + 1}" for b in range(published.bundles(LARGEST))), "Sum"])


def _repeated(runs: Runs) -> pd.DataFrame:
    def cell(count: int, m: float, theirs: int) -> str:
        return _cell([int(np.sum(occurrences(r.bundles) > 1)) for r in runs[count, m].values()], theirs)

    rows = [
        [f"{m:g}", *(cell(count, m, theirs) for count, theirs in zip(published.COUNTS, row, strict=True))]
        for m, row in published.REPEATED.items()
    ]
    return pd.DataFrame(rows, columns=["m", *map(str, published.COUNTS)])


def _occurrences(runs: Runs) -> pd.DataFrame:
    first = runs[LARGEST, published.EXPONENTS[-1]].get(0)
    ours = {s + 1: int(f) for s, f in enumerate(occurrences(first.bundles)) if f > 1} if first else {}
    columns = {}
    for source, repeats in (("Ours", ours), ("Published", published.OCCURRENCES)):
        for block, pairs in enumerate(np.array_split(np.array(list(repeats.items())).reshape(-1, 2), ACROSS), 1):
            columns[f"{source} {block}: scenario"], columns[f"{source} {block}: F"] = pairs.T.astype(str).tolist()
    return pd.DataFrame(zip_longest(*columns.values(), fillvalue=""), columns=list(columns))


def _results(runs: Runs) -> pd.DataFrame:
    rows = []
    for m, row in [(None, published.KMEANS), *published.FCM.items()]:
        cells = [f"{m:g}" if m else "k-means"]
        for count, (objective, iterations, seconds) in zip(published.COUNTS, row, strict=True):
            ours, base = runs[count, m], runs[count, None]
            changes = [relative_difference(paper_cost(ours[r]), paper_cost(base[r])) for r in ours if r in base]
            cells += [
                _cell(changes, objective, _change) if m else _cell(list(map(paper_cost, ours.values())), objective),
                _cell([r.iterations for r in ours.values()], iterations),
                _cell(list(map(paper_seconds, ours.values())), seconds),
            ]
        rows.append(cells)
    columns = [f"{count}: {figure}" for count in published.COUNTS for figure in ("Obj", "#Ite", "T(s)")]
    return pd.DataFrame(rows, columns=["m", *columns])
