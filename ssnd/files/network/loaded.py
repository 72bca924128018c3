"""What reading an instance returns."""

import re
from dataclasses import dataclass, replace
from typing import get_args

from ssnd.files.history.table import Understood
from ssnd.instance.draft import Format
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios

FORMATS = get_args(Format)


@dataclass(frozen=True, eq=False)
class Loaded:
    """An instance, the scenarios that came with it if any did, and sentences on all that was assumed or left out.

    The scenarios carry their own notes. `understood` says how they were found, if that was in a table or file apart.
    """

    instance: Instance
    scenarios: Scenarios | None = None
    notes: tuple[str, ...] = ()
    understood: Understood | None = None

    def with_demand(self, understood: Understood) -> "Loaded":
        return replace(self, scenarios=understood.scenarios, understood=understood)


def instance_name(stem: str) -> str:
    """A name for an instance that states none, from that of its file or folder."""
    return re.sub("[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]", "", stem)[:200].strip() or "unnamed"
