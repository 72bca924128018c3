"""Small cases that solve in a moment."""

from ssnd.instance.generator import Blueprint, generate
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling


def small_case(seed=0, count=10, **changes):
    """Four terminals with volatile demand and cheap outsourcing, so that capacity and outsourcing trade off."""
    shape = {"terminals": 4, "periods": 4, "commodities": 3, "volatility": 1.2, "outsourcing_cost": 8} | changes
    instance = generate(Blueprint(seed=seed, **shape))
    return Case(instance, sample(instance, Sampling(count=count, generator="lhs", seed=seed)))
