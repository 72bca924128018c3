"""The instances that come with ssnd. They are files, so that no change to the generator can move them."""

from functools import cache
from importlib.resources import files

from ssnd.instance.types import Instance

PRESETS = {"paper": "The paper's case", "regional": "A regional carrier"}


@cache
def preset(name: str) -> Instance:
    """The preset called `name`, a key of `PRESETS`."""
    return Instance.model_validate_json(files(__package__).joinpath(f"{name}.json").read_bytes())
