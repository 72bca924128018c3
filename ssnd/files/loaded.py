"""What reading an instance returns."""

import re
from dataclasses import dataclass

from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios


@dataclass(frozen=True, eq=False)
class Loaded:
    """An instance, the scenarios that came with it if any did, and sentences on all that was assumed or left out.

    The scenarios carry their own notes.
    """

    instance: Instance
    scenarios: Scenarios | None = None
    notes: tuple[str, ...] = ()


def instance_name(stem: str) -> str:
    """A name for an instance that states none, from that of its file or folder."""
    return re.sub("[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]", "", stem)[:200].strip() or "unnamed"
