"""The four experiments of docs/findings.md, at a size that takes a few minutes. The findings run the same arms."""

from dataclasses import dataclass

from ssnd.instance.generator import Blueprint
from ssnd.settings import Settings
from ssnd.studies.levels import Levels
from ssnd.studies.study import Study

NETWORKS = Blueprint(terminals=6, volatility=1.5, outsourcing_cost=12)  # on which designs differ in cost
HEDGING = Settings(bundles=5, hedging_only=True)
KMEANS: Levels = {"bundling": "kmeans"}
HIGH: Levels = {"exponent": 2}
SOFT: Levels = {"exponent": 1.3, "threshold": 1, "interval": 0.3}  # overlap without twins


@dataclass(frozen=True)
class Experiment:
    """A question, and the study that answers it on generated networks."""

    question: str
    about: str
    study: Study


def _study(arms: dict[str, Levels], settings: Settings = HEDGING, count: int = 48, replicates: int = 10) -> Study:
    return Study(arms=arms, settings=settings, counts=(count,), replicates=replicates, networks=NETWORKS)


EXPERIMENTS = {
    "twins": Experiment(
        "Why does a high m take fewer iterations?",
        "It may be the overlap, or only that fewer bundles are distinct. Each control has one without the other.",
        _study(
            {
                "k-means": KMEANS,
                "FCM at m = 2": HIGH,
                "k-means, as few": HIGH | {"bundling": "kmeans-fewer"},
                "FCM without twins": SOFT,
            }
        ),
    ),
    "overlap": Experiment(
        "Does fuzzy overlap beat random overlap?",
        "FCM against k-means with random scenarios added, until the bundles are as large.",
        _study({"k-means, as large": SOFT | {"bundling": "kmeans-larger"}, "FCM": SOFT, "k-means": KMEANS}),
    ),
    "bound": Experiment(
        "Does overlap improve the proved bound?",
        "The paper's open question, by the share of the gap that the Lagrangian bound closes.",
        _study(
            {"k-means": KMEANS, "FCM": SOFT, "k-means, as large": SOFT | {"bundling": "kmeans-larger"}},
            HEDGING.replace(lagrangian=True, max_iterations=5),
            count=24,
            replicates=6,
        ),
    ),
    "rivals": Experiment(
        "Which bundling is best?",
        "FCM and its rivals against k-means, for cost and for speed.",
        _study(
            {
                "k-means": KMEANS,
                "FCM": {},
                "Gaussian mixture": {"bundling": "gmm"},
                "Random": {"bundling": "random"},
                "Stratified": {"bundling": "stratified"},
            }
        ),
    ),
}
