"""What reading an instance returns."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import get_args

from ssnd.files.history.table import Understood
from ssnd.files.raw.questions import Question, by_doubt
from ssnd.instance.draft import Format
from ssnd.instance.types import Instance
from ssnd.scenarios.types import Scenarios

FORMATS = get_args(Format)


@dataclass(frozen=True, eq=False)
class Loaded:
    """An instance, the scenarios that came with it if any did, and sentences on all that was assumed or left out.

    The scenarios carry their own notes. `understood` says how they were found, if that was in a table or file apart.
    `questions` are those that needed no answer, though one may change the case. `is_added` says that the files held no
    network, and were added to one, and `by_clock` that its periods were made of times of day.
    """

    instance: Instance
    scenarios: Scenarios | None = None
    notes: tuple[str, ...] = ()
    understood: Understood | None = None
    questions: tuple[Question, ...] = ()
    is_added: bool = False
    by_clock: bool = False

    def report(self) -> tuple[list[str], list[str]]:
        """All that a command has to say: what may be wrong, and then the rest, which ends with the account."""
        doubts, others = by_doubt((*(self.scenarios.notes if self.scenarios else ()), *self.notes))
        if understood := self.understood:
            ending = [
                f"{understood.source}: {understood.description}",
                *[str(understood.account)] * bool(understood.account),
            ]
            others = [note for note in others if note not in ending] + ending
        return [*doubts, *map(str, self.questions)], others

    def with_notes(self, *, before: Iterable[str] = (), after: Iterable[str] = ()) -> "Loaded":
        """This reading with further notes on its demand, which are stored with a case."""
        assert self.understood
        scenarios = self.understood.scenarios
        return self.with_demand(
            replace(self.understood, scenarios=replace(scenarios, notes=(*before, *scenarios.notes, *after)))
        )

    def with_demand(self, understood: Understood) -> "Loaded":
        return replace(self, scenarios=understood.scenarios, understood=understood)


def instance_name(stem: str) -> str:
    """A name for an instance that states none, from that of its file or folder."""
    return re.sub("[\0-\x1f\x7f\ud800-\udfff\ufffe\uffff]", "", stem)[:200].strip() or "unnamed"
