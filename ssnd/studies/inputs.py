"""Small tables that describe a scenario set and its bundles."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ssnd.arrays import Floats
from ssnd.bundling.strategies import make_bundles
from ssnd.bundling.types import PAPER_EXPONENT, Bundling
from ssnd.scenarios.distributions import target_moments
from ssnd.scenarios.moments import Moments, sample_moments
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Settings
from ssnd.studies.published import EXPONENTS

FEW = 9  # commodities that a page can show all at once
MOMENTS = {"mean": "mean", "sd": "standard deviation", "skewness": "skewness", "kurtosis": "kurtosis"}


def targets(case: Case) -> Moments | None:
    """The moments of the instance's distributions and regimes, if every commodity has one."""
    complete = all(commodity.demand is not None for commodity in case.instance.commodities)
    return target_moments(case.instance).under(case.instance.demand_regimes) if complete else None


def find_commodities(case: Case, search: str = "") -> tuple[int, ...]:
    """The commodities whose name, origin or destination hold every word of a search.

    Of many, the largest come first; a few keep the instance's order.
    """
    words, commodities = search.casefold().split(), case.instance.commodities
    order = (
        np.argsort(-case.scenarios.mean(), kind="stable").tolist()
        if len(commodities) > FEW
        else range(len(commodities))
    )
    texts = [f"{each.name} {each.origin} {each.destination}".casefold() for each in commodities]
    return tuple(column for column in order if all(word in texts[column] for word in words))


def moment_table(scenarios: Scenarios, target: Moments | None = None) -> pd.DataFrame:
    """Each commodity's four moments, each beside its target if there is one."""
    achieved = sample_moments(scenarios.demand, scenarios.probability)
    columns: dict[str, object] = {"Commodity": scenarios.commodities}
    for field, name in MOMENTS.items():
        if target:
            columns[f"Target {name}"] = getattr(target, field)
        columns[name.capitalize()] = getattr(achieved, field)
    return pd.DataFrame(columns)


def bundle_table(bundling: Bundling) -> pd.DataFrame:
    """Each bundle's size and probability, and how many of its scenarios it shares, and its first twin if it has one."""
    shared = bundling.occurrences > 1
    rows = [
        (number, len(bundle.scenarios), int(shared[list(bundle.scenarios)].sum()), bundle.probability)
        for number, bundle in enumerate(bundling.bundles, 1)
    ]
    table = pd.DataFrame(rows, columns=["Bundle", "Scenarios", "Shared", "Probability"])
    twins = ["" if bundle.twin_of is None else str(bundle.twin_of + 1) for bundle in bundling.bundles]
    return table.assign(**{"Twin of": twins}) if any(twins) else table


def repeat_table(bundling: Bundling) -> pd.DataFrame:
    """Each scenario that lies in several bundles, numbered from 1: the paper's Table IV."""
    holders: dict[int, list[str]] = {s: [] for s in np.flatnonzero(bundling.occurrences > 1).tolist()}
    for number, bundle in enumerate(bundling.bundles, 1):
        for s in holders.keys() & bundle.scenarios:
            holders[s].append(str(number))
    rows = [(s + 1, len(bundles), ", ".join(bundles)) for s, bundles in holders.items()]
    return pd.DataFrame(rows, columns=["Scenario", "Occurrences", "Bundles"])


def sweep(features: Floats, probability: Floats, settings: Settings) -> dict[float, Bundling]:
    """FCM's bundles at each of the paper's exponents, at a few below them, and at the one in `settings`.

    Where that one is lower still, FCM collapses early, and the sweep looks closely round it instead. γ and η are
    those of `settings` at every m.
    """
    own = settings.exponent if isinstance(settings.exponent, float) else PAPER_EXPONENT
    usual = {1.2, 1.3, 1.4, *EXPONENTS}
    near = {round(1 + (own - 1) * factor, 5) for factor in (0.25, 0.5, 0.75, 1.25, 1.5, 2, 3)}
    exponents = sorted((near if own <= min(usual) else usual) - {1} | {own})
    return {m: make_bundles(features, probability, settings.replace(bundling="fcm", exponent=m)) for m in exponents}


def overlap_table(bundlings: Mapping[float, Bundling]) -> pd.DataFrame:
    """How the overlap grows with m in a `sweep`: the paper's Tables II and III, and what is left once twins merge."""
    rows = [
        {
            "m": m,
            "Bundle sizes": ", ".join(str(len(bundle.scenarios)) for bundle in bundling.bundles),
            "Sum": int(bundling.occurrences.sum()),
            "Repeated scenarios": int(np.sum(bundling.occurrences > 1)),
            "Overlap, %": 100 * bundling.overlap,
            "Distinct bundles": bundling.distinct_bundles,
            "Distinct overlap, %": 100 * bundling.distinct_overlap,
            "Collapsed": any("collapsed" in warning for warning in bundling.warnings),
        }
        for m, bundling in bundlings.items()
    ]
    return pd.DataFrame(rows)
