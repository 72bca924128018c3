"""The instances that come with ssnd."""

import re
from functools import lru_cache
from importlib.resources import files

from ssnd.instance.carrier import Carrier, generate_carrier
from ssnd.instance.night import night_network
from ssnd.instance.types import Instance

PRESETS = {
    "paper": "The paper's case",
    "regional": "A regional carrier",
    "carrier": "A carrier with daily freight",
    "night": "An overnight network, on the clock",
}
SIZED_CARRIER = re.compile(r"carrier-([0-9]{1,4})")  # carrier-20 has 20 terminals


def is_preset(name: str) -> bool:
    return name in PRESETS or bool(SIZED_CARRIER.fullmatch(name))


@lru_cache(maxsize=8)
def preset(name: str) -> Instance:
    """The preset called `name`: a key of `PRESETS`, or carrier-N for the carrier with N terminals."""
    if name == "carrier":
        return generate_carrier(Carrier())
    if name == "night":
        return night_network()
    if sized := SIZED_CARRIER.fullmatch(name):
        return generate_carrier(Carrier(terminals=int(sized[1])))
    return Instance.model_validate_json(files(__package__).joinpath(f"{name}.json").read_bytes())
