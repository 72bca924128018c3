"""One visitor's inputs, which every page reads and changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import streamlit as st
from pandas import DataFrame

from ssnd.analysis.study import Study
from ssnd.errors import InputError
from ssnd.instance.generator import Blueprint
from ssnd.instance.presets import PRESETS, preset
from ssnd.instance.types import Instance
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling, Settings, Strategy
from ssnd.ui.fields import Form

PAIR: tuple[Strategy, ...] = ("fcm", "kmeans")
UNDO_STEPS = 30

Fingerprint = tuple[str, tuple[Settings, ...]]


@dataclass(frozen=True, eq=False)
class Draft:
    """Edits to an instance that were refused: its tables and other fields as the visitor left them, and why."""

    tables: Mapping[str, DataFrame]
    fields: Mapping[str, Any]
    refusal: InputError


@dataclass(frozen=True, eq=False)
class Data:
    """A valid instance, the scenarios that came with it or from a file, and what was assumed in reading it."""

    instance: Instance
    given: Scenarios | None = None
    notes: tuple[str, ...] = ()
    draft: Draft | None = None


@dataclass(eq=False)
class Workspace:
    """All that survives a page switch.

    Attributes
    ----------
    earlier
        The data before each of its last changes, for Undo.
    runs, solved
        The ids of the runs on the Solve page, and the fingerprint of the inputs that they answer.
    study, studied
        The same for the Study page.
    """

    data: Data = field(default_factory=lambda: Data(preset("paper")))
    blueprint: Form[Blueprint] = field(default_factory=lambda: Form(Blueprint()))
    sampling: Form[Sampling] = field(default_factory=lambda: Form(Sampling()))
    settings: Form[Settings] = field(default_factory=lambda: Form(Settings()))
    grid: Form[Study] = field(default_factory=lambda: Form(Study()))
    bundlings: tuple[Strategy, ...] = PAIR
    earlier: tuple[Data, ...] = ()
    runs: tuple[str, ...] = ()
    solved: Fingerprint | None = None
    study: str | None = None
    studied: object = None
    _case: Case | None = None
    _taken: Data | None = None

    @property
    def instance(self) -> Instance:
        return self.data.instance

    def change(self, data: Data) -> None:
        self.earlier, self.data = (*self.earlier, self.data)[-UNDO_STEPS:], data

    def take(self, instance: Instance, given: Scenarios | None) -> None:
        """Change to the data of a stored run or study, and tell a visitor whose own data makes way for it."""
        now = self.data
        own = now is not self._taken and (now.given or now.instance not in map(preset, PRESETS))
        if now.draft or (own and instance != now.instance):
            st.toast("The pages now hold these inputs. Undo, on the Instance page, brings back your own.")
        self._taken = Data(instance, given)
        self.change(self._taken)

    def undo(self) -> None:
        if self.earlier:
            self.earlier, self.data = self.earlier[:-1], self.earlier[-1]

    def case(self) -> Case:
        """The instance with the given scenarios, or else with drawn ones."""
        given, last = self.data.given, self._case
        kept = last.scenarios if last and last.instance is self.instance else None
        if last and kept and (kept is given if given else kept.sampling == self.sampling.value()):
            return last
        self._case = Case(self.instance, given) if given else drawn(self.instance, self.sampling.value())
        return self._case

    def methods(self) -> list[Settings]:
        """The settings of each run that Solve would start."""
        settings = self.settings.value()
        return self.strategies() if settings.method == "pha" else [settings]

    def strategies(self) -> list[Settings]:
        """The settings for hedging with each chosen bundling."""
        if not self.bundlings:
            raise InputError("Choose at least one bundling strategy.")
        return [self.settings.value(bundling=bundling, method="pha") for bundling in self.bundlings]

    def fingerprint(self) -> Fingerprint | None:
        """What changes exactly when Solve would start other runs; None while an input is refused."""
        try:
            case = self.case()
            return case.digest, tuple(each.effective(len(case.scenarios)) for each in self.methods())
        except InputError:
            return None

    def follow(self, runs: Sequence[str]) -> None:
        """Make these runs the answer to the inputs as they stand."""
        self.runs, self.solved = tuple(runs), self.fingerprint()

    def adopt(self, case: Case, runs: Sequence[Settings]) -> None:
        """Take the inputs of some runs, ready to change and run again."""
        sampling = case.scenarios.sampling
        self.take(case.instance, None if sampling else case.scenarios)
        self.sampling = Form(sampling or Sampling())
        self._case = case  # the very scenarios, which another version of ssnd might draw differently
        hedged, usual = [each for each in runs if each.method == "pha"], Settings()
        # A stored run has only the settings that it used, and each strategy uses others.
        chosen = {n: v for each in hedged[::-1] or runs[:1] for n, v in each if v != getattr(usual, n)}
        if chosen.get("bundles") == usual.bundle_count(len(case.scenarios)):
            del chosen["bundles"]
        self.settings = Form(Settings.parse(chosen))
        self.bundlings = tuple(dict.fromkeys(each.bundling for each in hedged)) or PAIR


@lru_cache(maxsize=8)
def drawn(instance: Instance, sampling: Sampling) -> Case:
    return Case(instance, sample(instance, sampling))


def workspace() -> Workspace:
    """This visitor's workspace."""
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
