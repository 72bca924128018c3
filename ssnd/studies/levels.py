"""What an arm may set, and a replicate generate: how that is read from text, and how it is said in words."""

from collections.abc import Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ssnd.errors import InputError
from ssnd.instance.carrier import Carrier, generate_carrier
from ssnd.instance.generator import Blueprint, generate
from ssnd.instance.types import Instance
from ssnd.settings import LABELS, Sampling, Settings
from ssnd.studies.comparing.comparison import describe

Levels = dict[str, Any]  # values by the name of a setting
Recipe = Blueprint | Carrier

DRAWING = "count", "generator"
# A field without a description is not for users, and each run of a study has one worker.
FIELDS = {name: info for name, info in Settings.model_fields.items() if info.description and name != "workers"} | {
    name: Sampling.model_fields[name] for name in DRAWING
}
OWN = "bundling", "features", "rho"  # the settings that may be functions, which a study knows as {"function": name}
DEFAULT = "default"  # in text, a level of None
MOST_NAME = 60
RECIPES: dict[str, type[Recipe]] = {"random": Blueprint, "random-carrier": Carrier}


def is_function(level: object) -> bool:
    return isinstance(level, dict) and list(level) == ["function"]


def level_in_words(setting: str, level: Any) -> str:
    """Such as "48 scenarios" or "γ = 0.9"."""
    if setting in DRAWING:
        return f"{level} scenarios" if setting == "count" else LABELS[level]
    level = level["function"] if is_function(level) else level
    return f"features = {level}" if setting == "features" else describe(setting, level)


def read_level(setting: str, level: Any) -> Any:
    """A level as its setting holds it, so that "1.5" and 1.5 make the same study."""
    if setting not in FIELDS:
        near = get_close_matches(setting, FIELDS, 1)
        advice = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(FIELDS)}"
        raise InputError(f"{setting:.60}: is no setting of an arm; {advice}")
    if (setting in OWN and is_function(level)) or (setting, level) == ("bundles", "paper"):
        return level
    given = {} if isinstance(level, str) and level == DEFAULT else {setting: level}
    return (Sampling if setting in DRAWING else Settings).parse(given).as_given[setting]


def read_arms(arms: Mapping[str, Levels]) -> dict[str, Levels]:
    """Named arms with every level read, or an error that names the arm."""
    read = {}
    for name, levels in arms.items():
        if not name.strip() or len(name) > MOST_NAME or not name.isprintable():
            raise InputError(f"a name must be printable text of 1 to {MOST_NAME} characters, not {name!r:.70}")
        if "against" in levels and levels["against"] not in [other for other in arms if other != name]:
            raise InputError(f"{name!r}: against: there is no other arm called {levels['against']!r:.70}")
        try:
            read[name] = {key: level if key == "against" else read_level(key, level) for key, level in levels.items()}
        except InputError as error:
            raise InputError(f"{name!r}: {error}") from None
    return read


def read_named(text: str) -> tuple[str, Levels]:
    """The parts of NAME:KEY=VALUE,… Keys are spelt as options are, and one without a value is switched on."""
    name, colon, rest = text.partition(":")
    if "=" in name and not colon:
        raise InputError(f"{text!r:.70} has no name; write NAME:KEY=VALUE,KEY=VALUE")
    levels: Levels = {}
    for pair in filter(str.strip, rest.split(",")):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if (key := key.removeprefix("--").replace("-", "_")) in levels:
            raise InputError(f"{name!r:.70} sets {key} twice; make an arm for each value")
        levels[key] = value if equals else "true"
    return name.strip(), levels


def read_recipe(reference: str) -> Recipe | None:
    """What a reference such as "random:terminals=6" asks to generate; None if it names anything else."""
    if reference.partition(":")[0] not in RECIPES or Path(reference).exists():
        return None
    name, fields = read_named(reference)
    return RECIPES[name].parse(fields)


def generated(recipe: Recipe) -> Instance:
    return generate(recipe) if isinstance(recipe, Blueprint) else generate_carrier(recipe)


def specimen(recipe: Recipe) -> Instance:
    """The instance that stands for all of a recipe's, in a study's title and its forecast of time."""
    return generated(recipe).replace(name="random networks" if isinstance(recipe, Blueprint) else "random carriers")
