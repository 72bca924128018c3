"""Tables II to V of the paper in its own layout, with the published figures beside ours."""

from collections.abc import Callable, Sequence
from itertools import zip_longest
from statistics import fmean

import numpy as np
import pandas as pd

from ssnd.bundling.types import occurrences
from ssnd.solving.result import Result
from ssnd.studies import published
from ssnd.studies.comparing.comparison import relative_difference
from ssnd.studies.comparing.measures import paper_cost, paper_seconds
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.study import Arm, Study
from ssnd.words import number

MISSING = "–"
LARGEST = published.COUNTS[-1]
ACROSS = 3  # Table IV's pairs of columns, for each of ours and the paper's


def is_paper(study: Study) -> bool:
    """Whether a study holds all of the paper's grid, with one run to report in each cell."""
    arms = {(arm.count, arm.bundling, arm.exponent, arm.bundles) for arm in study.arms()}
    cells = [_arm(study, count, m) for count in published.COUNTS for m in (None, *published.EXPONENTS)]
    single = study.best_rho or len(study.rhos) == 1
    return single and all((arm.count, arm.bundling, arm.exponent, arm.bundles) in arms for arm in cells)


def paper_tables(outcomes: Outcomes) -> dict[str, pd.DataFrame]:
    """The four tables by title, or none if the study is not the paper's. A cell reads "ours (published)".

    Tables II and IV show the first replicate, since bundles have no identity across them; III and V show means.
    """
    if not is_paper(outcomes.study):
        return {}
    return {
        "Table II: scenarios in each bundle, of 150; ours (published)": _sizes(outcomes),
        "Table III: repeated scenarios, by number of scenarios; ours (published)": _repeated(outcomes),
        "Table IV: occurrences, F, of each repeated scenario, of 150 at m = 2": _occurrences(outcomes),
        "Table V: objective, iterations and seconds, by number of scenarios; ours (published)": _results(outcomes),
    }


def _arm(study: Study, count: int, exponent: float | None) -> Arm:
    rho = None if study.best_rho else study.rhos[0]
    return Arm(count, "fcm" if exponent else "kmeans", exponent, published.bundles(count), rho)


def _runs(outcomes: Outcomes, count: int, exponent: float | None) -> dict[int, Result]:
    return outcomes.runs[_arm(outcomes.study, count, exponent)]


def _cell(ours: Sequence[float], theirs: float, show: Callable[[float], str] = lambda v: number(round(v, 1))) -> str:
    return f"{show(fmean(ours)) if ours else MISSING} ({show(theirs)})"


def _change(percent: float) -> str:
    return number(percent, 2, signed=True) + "%" if np.isfinite(percent) else "∞"


def _sizes(outcomes: Outcomes) -> pd.DataFrame:
    rows = []
    for m, theirs in published.SIZES.items():
        first = _runs(outcomes, LARGEST, m).get(0)
        sizes = [len(bundle.scenarios) for bundle in first.bundles] if first else []
        cells = [_cell(sizes[b : b + 1], size) for b, size in enumerate(theirs)]
        rows.append([f"{m:g}", *cells, _cell([sum(sizes)] if sizes else [], sum(theirs))])
    return pd.DataFrame(rows, columns=["m", *(f"Bundle {b + 1}" for b in range(published.bundles(LARGEST))), "Sum"])


def _repeated(outcomes: Outcomes) -> pd.DataFrame:
    def cell(count: int, m: float, theirs: int) -> str:
        return _cell([int(np.sum(occurrences(r.bundles) > 1)) for r in _runs(outcomes, count, m).values()], theirs)

    rows = [
        [f"{m:g}", *(cell(count, m, theirs) for count, theirs in zip(published.COUNTS, row, strict=True))]
        for m, row in published.REPEATED.items()
    ]
    return pd.DataFrame(rows, columns=["m", *map(str, published.COUNTS)])


def _occurrences(outcomes: Outcomes) -> pd.DataFrame:
    first = _runs(outcomes, LARGEST, published.EXPONENTS[-1]).get(0)
    ours = {s + 1: int(f) for s, f in enumerate(occurrences(first.bundles)) if f > 1} if first else {}
    columns = {}
    for source, repeats in (("Ours", ours), ("Published", published.OCCURRENCES)):
        for block, pairs in enumerate(np.array_split(np.array(list(repeats.items())).reshape(-1, 2), ACROSS), 1):
            columns[f"{source} {block}: scenario"], columns[f"{source} {block}: F"] = pairs.T.astype(str).tolist()
    return pd.DataFrame(zip_longest(*columns.values(), fillvalue=""), columns=list(columns))


def _results(outcomes: Outcomes) -> pd.DataFrame:
    rows = []
    for m, row in [(None, published.KMEANS), *published.FCM.items()]:
        cells = [f"{m:g}" if m else "k-means"]
        for count, (objective, iterations, seconds) in zip(published.COUNTS, row, strict=True):
            runs, base = _runs(outcomes, count, m), _runs(outcomes, count, None)
            changes = [relative_difference(paper_cost(runs[r]), paper_cost(base[r])) for r in runs if r in base]
            cells += [
                _cell(changes, objective, _change) if m else _cell(list(map(paper_cost, runs.values())), objective),
                _cell([r.iterations for r in runs.values()], iterations),
                _cell(list(map(paper_seconds, runs.values())), seconds),
            ]
        rows.append(cells)
    columns = [f"{count}: {figure}" for count in published.COUNTS for figure in ("Obj", "#Ite", "T(s)")]
    return pd.DataFrame(rows, columns=["m", *columns])
