"""The four experiments of docs/findings.md, at a size that takes a few minutes. The findings run the same arms."""

from collections.abc import Mapping
from dataclasses import dataclass

from ssnd.instance.generator import Blueprint
from ssnd.settings import Settings
from ssnd.studies.levels import Levels
from ssnd.studies.study import Study

# Small, so that a run takes seconds; with wide demand and cheap outsourcing, so that bundlings end at different costs.
NETWORKS = Blueprint(terminals=5, periods=4, max_vehicles=3, volatility=2, outsourcing_cost=4)
SCENARIOS = 150  # the paper's largest set, for which its g is 7
HEDGING = Settings(bundles=7, hedging_only=True)
# Under the usual ρ, the weights overshoot, and mostly bound no better than none.
BOUNDING = HEDGING.replace(bundles=5, lagrangian=True, rho=0.5, max_iterations=6)
# Bounds need MIPs on the whole network, so they get smaller ones and the paper's smallest set, for which its g is 5.
SMALLER_NETWORKS = NETWORKS.replace(terminals=4, periods=3)
SMALLER = {"networks": SMALLER_NETWORKS, "counts": (48,)}

KMEANS, LOW, HIGH, FEWER = "k-means", "FCM at m = 1.5", "FCM at m = 2", "Fewer k-means"
WIDE, LARGER = "Wide FCM", "Larger k-means"
_WIDE: Levels = {"exponent": 1.5, "threshold": 1, "interval": 0.5}  # bundles about as large as at m = 2, with no twins
RIVALS: dict[str, Levels] = {
    "Default FCM": {"bundling": "fcm"},
    "Gaussian mixture": {"bundling": "gmm"},
    "Cover": {"bundling": "cover"},
    "Regret": {"bundling": "regret"},
    "Random": {"bundling": "random"},
    "Stratified": {"bundling": "stratified"},
    "Optimised": {"bundling": "optimised"},
}
ARMS: dict[str, Levels] = {
    KMEANS: {"bundling": "kmeans"},
    LOW: {"exponent": 1.5},
    HIGH: {"exponent": 2},
    FEWER: {"exponent": 2, "bundling": "kmeans-fewer"},
    WIDE: _WIDE,
    LARGER: _WIDE | {"bundling": "kmeans-larger"},
    **RIVALS,
}


@dataclass(frozen=True)
class Experiment:
    """A question, and the study that answers it on generated networks."""

    question: str
    about: str
    study: Study


def study_of(against: Mapping[str, str | None], settings: Settings = HEDGING, replicates: int = 12) -> Study:
    """A study of some of `ARMS`, each compared with the one that `against` gives it, or else with the first."""
    arms = {name: ARMS[name] | ({"against": base} if base else {}) for name, base in against.items()}
    return Study(arms=arms, settings=settings, counts=(SCENARIOS,), replicates=replicates, networks=NETWORKS)


EXPERIMENTS = {
    "twins": Experiment(
        "Why does a high m take fewer iterations?",
        "It may be the overlap, or only that fewer bundles are distinct. Each control has one without the other.",
        study_of({KMEANS: None, LOW: KMEANS, HIGH: LOW, FEWER: KMEANS, WIDE: LOW}),
    ),
    "overlap": Experiment(
        "Does fuzzy overlap beat random overlap?",
        "FCM against k-means with random scenarios added, until the bundles are as large.",
        study_of({KMEANS: None, LARGER: KMEANS, WIDE: LARGER}, replicates=20),
    ),
    "bound": Experiment(
        "Does overlap improve the proved bound?",
        "The paper's open question, by the share of the gap that the Lagrangian bound closes.",
        study_of(dict.fromkeys((KMEANS, WIDE, LARGER)), BOUNDING, replicates=8).replace(**SMALLER),
    ),
    "rivals": Experiment(
        "Which bundling is best?",
        "FCM and its rivals against k-means, for cost and for speed.",
        study_of(dict.fromkeys((KMEANS, *RIVALS)), replicates=10),
    ),
}
