"""One visitor's inputs, which every page reads and changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import streamlit as st
from pandas import DataFrame

from ssnd.errors import InputError
from ssnd.instance.generator import Blueprint
from ssnd.instance.presets import PRESETS, preset
from ssnd.instance.types import Instance
from ssnd.scenarios.sampling import sample
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling, Settings, Strategy
from ssnd.studies.study import Study
from ssnd.ui.widgets.fields import Form

PAIR: tuple[Strategy, ...] = ("fcm", "kmeans")
USUAL_ARMS = {"k-means": {"bundling": "kmeans"}, "FCM": {"bundling": "fcm"}}
UNDO_STEPS = 30

Fingerprint = tuple[str, tuple[Settings, ...]]


@dataclass(frozen=True, eq=False)
class RefusedEdits:
    """Edits to an instance that were refused: its tables and other fields as the visitor left them, and why."""

    tables: Mapping[str, DataFrame]
    fields: Mapping[str, Any]
    refusal: InputError


@dataclass(frozen=True, eq=False)
class Data:
    """A valid instance, with all that came with it.

    Attributes
    ----------
    given
        The scenarios that came with the instance or from a file. Without them, scenarios are drawn.
    notes
        What was assumed in reading it.
    draft
        Later edits, if they were refused.
    source
        Where `given` came from, such as a file's name.
    """

    instance: Instance
    given: Scenarios | None = None
    notes: tuple[str, ...] = ()
    draft: RefusedEdits | None = None
    source: str = ""


@dataclass(frozen=True, eq=False)
class UndoStep:
    """The data before a change. Where a stored run replaced them too, also each form's `entries` and the bundlings."""

    data: Data
    entries: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    bundlings: tuple[Strategy, ...] | None = None


@dataclass(eq=False)
class Workspace:
    """All that survives a page switch. `visits.snapshots` saves it, so that it survives a reload too.

    Attributes
    ----------
    earlier
        What each of the last changes replaced.
    runs, solved
        The ids of the runs on the Solve page, and the fingerprint of the inputs that they answer.
    study, studied
        The same for the Study page, whose fingerprint is the instance, the given scenarios and the grid.
    choices
        Whatever else a page wants kept, as plain JSON values.
    adopted
        The case of the stored runs whose inputs were last taken over, if its scenarios were drawn. Another version of
        ssnd might draw them differently, so these very ones stay in use until the instance or the sampling changes.
    """

    data: Data = field(default_factory=lambda: Data(preset("paper")))
    blueprint: Form[Blueprint] = field(default_factory=lambda: Form(Blueprint()))
    sampling: Form[Sampling] = field(default_factory=lambda: Form(Sampling()))
    settings: Form[Settings] = field(default_factory=lambda: Form(Settings()))
    grid: Form[Study] = field(default_factory=lambda: Form(Study(arms=USUAL_ARMS)))
    bundlings: tuple[Strategy, ...] = PAIR
    earlier: tuple[UndoStep, ...] = ()
    runs: tuple[str, ...] = ()
    solved: Fingerprint | None = None
    study: str | None = None
    studied: object = None
    choices: dict[str, Any] = field(default_factory=dict)
    adopted: Case | None = None
    _case: Case | None = None
    _taken: Data | None = None
    _taken_choices: tuple | None = None

    @property
    def instance(self) -> Instance:
        return self.data.instance

    def forms(self) -> dict[str, Form]:
        return {name: value for name, value in vars(self).items() if isinstance(value, Form)}

    def change(self, data: Data) -> None:
        """Replace the data, in a step that Undo takes back."""
        self._step(UndoStep(self.data), data)

    def take(self, instance: Instance, given: Scenarios | None) -> None:
        """Change to the data of a stored run or study. Undo also takes back what is then done to the forms."""
        if self.holds_own_inputs():
            st.toast("The pages now hold these inputs. Undo, on the Instance page, brings back your own.")
        self._taken = Data(instance, given)
        entries = {name: dict(form.entries) for name, form in self.forms().items()}
        self._step(UndoStep(self.data, entries, self.bundlings), self._taken)

    def _step(self, back: UndoStep, data: Data) -> None:
        self.earlier = (*self.earlier, back)[-UNDO_STEPS:]
        self.data = data

    def undo(self) -> None:
        if not self.earlier:
            return
        step, self.earlier = self.earlier[-1], self.earlier[:-1]
        self.data = step.data
        self.bundlings = self.bundlings if step.bundlings is None else step.bundlings
        for name, form in self.forms().items():
            if name in step.entries:
                form.fill(step.entries[name])

    def holds_own_inputs(self) -> bool:
        """Whether the visitor has entered anything that a stored run's inputs would replace."""
        usual = Sampling().as_given, Settings().as_given, PAIR
        chosen = self._run_choices() not in (usual, self._taken_choices)
        return chosen or bool(self.data.draft) or self._holds_own_data()

    def _run_choices(self) -> tuple:
        return dict(self.sampling.entries), dict(self.settings.entries), self.bundlings

    def _holds_own_data(self) -> bool:
        """Whether the visitor uploaded or edited the data, so that neither a preset nor a stored run has it."""
        if self.data is self._taken:
            return False
        return self.data.given is not None or all(self.instance != preset(name) for name in PRESETS)

    def case(self) -> Case:
        """The instance with the given scenarios, or else with drawn ones.

        It is the same object until an input changes, so that what is worked out from it can be cached.
        """
        for known in (self.adopted, self._case):
            if known and self._is_current(known):
                return known
        if self.data.given:
            self._case = Case(self.instance, self.data.given)
        else:
            self._case = drawn(self.instance, self.sampling.value())
        return self._case

    def _is_current(self, case: Case) -> bool:
        if case.instance is not self.instance:
            return False
        if self.data.given:
            return case.scenarios is self.data.given
        return case.scenarios.sampling == self.sampling.value()

    def methods(self) -> list[Settings]:
        """The settings of each run that Solve would start."""
        settings = self.settings.value()
        return self.strategies() if settings.method == "pha" else [settings]

    def strategies(self) -> list[Settings]:
        """The settings for hedging with each chosen bundling. Several bundlings make a comparison."""
        if not self.bundlings:
            raise InputError("Choose at least one bundling strategy.")
        runs = [self.settings.value(bundling=bundling, method="pha") for bundling in self.bundlings]
        return [settings.for_comparison() for settings in runs] if len(runs) > 1 else runs

    def fingerprint(self) -> Fingerprint | None:
        """What changes exactly when Solve would start other runs; None while an input is refused."""
        try:
            case = self.case()
            return case.digest, tuple(each.effective(len(case.scenarios)) for each in self.methods())
        except InputError:
            return None

    def is_answered_by(self, case: Case, runs: Sequence[Settings]) -> bool:
        """Whether these runs begin with those that Solve would start. A proof may follow them."""
        digest, methods = self.fingerprint() or (None, ())
        return digest == case.digest and tuple(runs[: len(methods)]) == methods

    def follow(self, runs: Sequence[str]) -> None:
        """Make these runs the answer to the inputs as they stand."""
        self.runs = tuple(dict.fromkeys(runs))
        self.solved = self.fingerprint()

    def adopt(self, case: Case, runs: Sequence[Settings]) -> None:
        """Take the inputs of some runs, ready to change and run again."""
        sampling = case.scenarios.sampling
        self.take(case.instance, None if sampling else case.scenarios)
        self.sampling = Form(sampling or Sampling())
        self.adopted = case if sampling else None
        self._case = case
        hedged = [settings for settings in runs if settings.method == "pha"]
        self.settings = Form(_merged(hedged or runs[:1], len(case.scenarios)))
        offered = (settings.bundling for settings in hedged)
        self.bundlings = tuple(dict.fromkeys(offered)) or PAIR
        self._taken_choices = self._run_choices()


def _merged(runs: Sequence[Settings], scenarios: int) -> Settings:
    """One set of settings that gives each of these runs again, as far as one set can. The first run has precedence.

    A stored run has only the settings that it used, and each strategy uses others.
    """
    usual = Settings()
    chosen: dict[str, Any] = {}
    for settings in reversed(runs):
        chosen |= {name: value for name, value in settings.as_given.items() if value != usual.as_given[name]}
    if chosen.get("bundles") == usual.bundle_count(scenarios):
        del chosen["bundles"]  # left automatic, it follows the number of scenarios
    compared = len({settings.bundling for settings in runs}) > 1
    if chosen.get("subproblems") == ("independent" if compared else "fast"):
        del chosen["subproblems"]  # left automatic, they follow the number of bundlings
    chosen.pop("own_rho", None)  # no box could show it
    chosen.pop("own_bundles", None)  # they fit only the scenarios that they were made for
    return Settings.parse(chosen)


@lru_cache(maxsize=8)
def drawn(instance: Instance, sampling: Sampling) -> Case:
    """An instance with drawn scenarios, shared by all visitors who ask for the same."""
    return Case(instance, sample(instance, sampling))


def workspace() -> Workspace:
    """This visitor's workspace."""
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace()
    return st.session_state["workspace"]
