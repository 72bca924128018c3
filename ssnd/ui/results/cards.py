"""A card for each run, and the schedule's figures beneath them."""

from collections.abc import Mapping
from typing import Literal

import streamlit as st

from ssnd.charts.style import colour
from ssnd.instance.units import Units
from ssnd.settings import Settings
from ssnd.solving.result import Result
from ssnd.studies.comparing.comparison import STATUSES, best_bound, shape
from ssnd.studies.comparing.measures import hedging_cpu_seconds
from ssnd.studies.comparing.verdict import polish_note
from ssnd.ui.widgets.display import figures
from ssnd.ui.widgets.messages import plain
from ssnd.words import duration, percent

Tone = Literal["green", "orange", "blue", "gray"]

MISSING = "–"
HELP = {
    "Expected cost": "The design's fixed cost, plus the expected cost of carrying and outsourcing over all scenarios.",
    "Risk-averse cost": "What this run minimised, and what its gap refers to: a blend, by the weight of risk, of the "
    "expected cost and the mean of the dearest outcomes.",
    "Gap": "How much of the cost a better design might still save, by this run's lower bound.",
    "Consensus": "The true cost, over all scenarios, of the design that the bundles agreed on.",
    "Best design": "The least true cost of any design that a bundle proposed on the way.",
    "First iteration": "What the bundles' own designs cost on their own scenarios, on average. The further it lies "
    "below the consensus, the more one-sided each bundle's picture of demand is.",
    "CPU time": "Of hedging alone, on all processors. Copies of a bundle are solved once, but each is charged.",
    "Lower bound": "The best of any of these runs. No design costs less.",
}


def title(name: str, settings: Settings, status: str, tone: Tone, about: str = "") -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f':color[●]{{foreground="{colour(settings)}"}}&ensp;**{plain(name)}**', width="content")
        st.badge(status, color=tone)
        if about:
            st.caption(plain(about), width="content")


def whole_run(name: str, result: Result, units: Units) -> None:
    """What a run found, polish and bound included."""
    complete = result.status in ("optimal", "converged")
    title(name, result.settings, STATUSES[result.status], "green" if complete else "orange", shape(result))
    values = {
        "Expected cost": units.money(result.objective, 6),
        **({} if result.risk_objective is None else {"Risk-averse cost": units.money(result.risk_objective, 6)}),
        "Gap": MISSING if result.gap is None else percent(round(result.gap, 5)),
        "Iterations": f"{result.iterations:,}",
        "Time": duration(result.seconds),
    }
    figures(values, HELP)


def hedging(name: str, result: Result, units: Units) -> None:
    """What hedging itself gave, by which its bundling is judged. A run without bundles shows what it found."""
    if (own := result.hedging) is None:
        whole_run(name, result, units)
        return
    if own.consensus_objective is None:
        title(name, result.settings, "No consensus", "orange", shape(result))
    else:
        title(name, result.settings, "Agreed", "green", shape(result))
    costs = {
        "Consensus": own.consensus_objective,
        "Best design": own.best_objective,
        "First iteration": own.first_value,
    }
    values = {label: MISSING if cost is None else units.money(cost) for label, cost in costs.items()}
    figures(
        values | {"Iterations": f"{own.iterations:,}", "CPU time": duration(hedging_cpu_seconds(result) or 0)}, HELP
    )


def schedules(sentence: str, named: Mapping[str, Result], units: Units) -> None:
    """The polished designs and their bound, apart from the comparison."""
    values = {f"Expected cost, {plain(name)}": units.money(result.objective, 6) for name, result in named.items()}
    if bound := best_bound(list(named.values())):
        values["Lower bound"] = units.money(bound, 5)
    with st.container(border=True, horizontal=True, vertical_alignment="center", gap="medium"):
        with st.container(gap="xxsmall", width=520):
            st.markdown(plain(sentence))
            st.caption(f"{polish_note(list(named.values()))}.")
        figures(values, HELP)
