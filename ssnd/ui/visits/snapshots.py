"""A workspace as it is saved: the format ``ssnd-workspace/1``.

A snapshot is small JSON that names its large parts, so that moving a slider does not write the instance again.
"""

import io
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from pydantic_core import to_jsonable_python

from ssnd.errors import Fault, InputError
from ssnd.instance.fields import optional
from ssnd.instance.types import Instance
from ssnd.runs.storage.blobs import Blobs
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling, Settings, Strategy
from ssnd.studies.study import Study
from ssnd.ui.workspace import Data, RefusedEdits, UndoStep, Workspace
from ssnd.values import Value

SAVED_UNDO_STEPS = 3  # each is read at every reload, which takes a second for a national carrier


class _Scenarios(Value):
    """`demand` and `probability` name files in NumPy's format."""

    commodities: tuple[str, ...]
    demand: str
    probability: str
    sampling: Sampling | None
    notes: tuple[str, ...]


class _Table(Value):
    """A table in the editor: its row numbers, and by column its type and its cells."""

    rows: tuple[Any, ...]
    types: dict[str, str]
    cells: dict[str, list[Any]]


class _Draft(Value):
    tables: dict[str, _Table]
    fields: dict[str, Any]
    refusal: str
    faults: tuple[Fault, ...]


class _Data(Value):
    """`instance` names a file in ssnd's JSON format."""

    instance: str
    given: _Scenarios | None
    notes: tuple[str, ...]
    draft: _Draft | None
    source: str


class _Snapshot(Value):
    """As `Workspace`. `data` and `earlier` name a `_Data` each, and `adopted` names a `_Scenarios`.

    `displaced` holds the rest of the steps in `earlier` that have more than data, by their position.
    """

    format: Literal["ssnd-workspace/1"] = "ssnd-workspace/1"
    data: str
    earlier: tuple[str, ...]
    displaced: dict[int, tuple[dict[str, dict[str, Any]], tuple[Strategy, ...] | None]] = optional({})
    adopted: str | None
    forms: dict[str, dict[str, Any]]
    bundlings: tuple[Strategy, ...]
    choices: dict[str, Any]
    runs: tuple[str, ...]
    solved: tuple[str, tuple[Settings, ...]] | None
    study: str | None
    studied: Study | None


class Snapshots:
    """Saves and restores the workspace of one session. It remembers which large parts it has written."""

    def __init__(self, blobs: Blobs) -> None:
        self._blobs = blobs
        self._names: WeakKeyDictionary[Data | Scenarios, str] = WeakKeyDictionary()

    def save(self, space: Workspace) -> str:
        """Write a workspace, and return the name that restores it. Equal workspaces get the same name."""
        adopted = space.adopted if space.adopted and space.adopted.instance is space.instance else None
        steps = space.earlier[-SAVED_UNDO_STEPS:]
        snapshot = _Snapshot(
            data=self._name_of(space.data),
            earlier=tuple(self._name_of(step.data) for step in steps),
            displaced={
                place: (to_jsonable_python(step.entries), step.bundlings)
                for place, step in enumerate(steps)
                if step.entries
            },
            adopted=self._name_of(adopted.scenarios) if adopted else None,
            forms={name: to_jsonable_python(form.entries) for name, form in space.forms().items()},
            bundlings=space.bundlings,
            choices=space.choices,
            runs=space.runs,
            solved=space.solved,
            study=space.study,
            studied=_grid_studied(space),
        )
        return self._put(snapshot)

    def restore(self, name: str) -> Workspace:
        """The workspace of that name. A `KeyError` if a part is missing, and a `ValueError` if one cannot be read."""
        snapshot = _Snapshot.model_validate_json(self._blobs.get(name))
        data = self._read_data(snapshot.data)
        space = Workspace(
            data=data,
            earlier=tuple(
                UndoStep(self._read_data(each), *snapshot.displaced.get(place, ()))
                for place, each in enumerate(snapshot.earlier)
            ),
            bundlings=snapshot.bundlings,
            choices=dict(snapshot.choices),
            runs=snapshot.runs,
            solved=snapshot.solved,
            study=snapshot.study,
            studied=(data.instance, data.given, snapshot.studied) if snapshot.studied else None,
        )
        if snapshot.adopted:
            saved = _Scenarios.model_validate_json(self._blobs.get(snapshot.adopted))
            space.adopted = Case(data.instance, self._read_scenarios(saved))
        for title, form in space.forms().items():
            form.fill(snapshot.forms.get(title, {}))
        return space

    def _name_of(self, part: Data | Scenarios) -> str:
        if part not in self._names:
            saved = self._saved_data(part) if isinstance(part, Data) else self._saved_scenarios(part)
            self._names[part] = self._put(saved)
        return self._names[part]

    def _put(self, value: Value) -> str:
        return self._blobs.put(value.model_dump_json().encode())

    def _saved_data(self, data: Data) -> _Data:
        return _Data(
            instance=self._blobs.put(data.instance.model_dump_json(exclude_none=True).encode()),
            given=self._saved_scenarios(data.given) if data.given else None,
            notes=data.notes,
            draft=_saved_draft(data.draft) if data.draft else None,
            source=data.source,
        )

    def _read_data(self, name: str) -> Data:
        saved = _Data.model_validate_json(self._blobs.get(name))
        data = Data(
            instance=Instance.model_validate_json(self._blobs.get(saved.instance)),
            given=self._read_scenarios(saved.given) if saved.given else None,
            notes=saved.notes,
            draft=_read_draft(saved.draft) if saved.draft else None,
            source=saved.source,
        )
        self._names[data] = name
        return data

    def _saved_scenarios(self, scenarios: Scenarios) -> _Scenarios:
        return _Scenarios(
            commodities=scenarios.commodities,
            demand=self._put_array(scenarios.demand),
            probability=self._put_array(scenarios.probability),
            sampling=scenarios.sampling,
            notes=scenarios.notes,
        )

    def _read_scenarios(self, saved: _Scenarios) -> Scenarios:
        demand, probability = self._get_array(saved.demand), self._get_array(saved.probability)
        return Scenarios(saved.commodities, demand, probability, saved.sampling, saved.notes)

    def _put_array(self, array: np.ndarray) -> str:
        buffer = io.BytesIO()
        np.save(buffer, array, allow_pickle=False)
        return self._blobs.put(buffer.getvalue())

    def _get_array(self, name: str) -> np.ndarray:
        return np.load(io.BytesIO(self._blobs.get(name)), allow_pickle=False)


def _grid_studied(space: Workspace) -> Study | None:
    """The grid of the study on the Study page, if that study is on the data as it stands."""
    match space.studied:
        case (instance, given, Study() as grid) if instance is space.instance and given is space.data.given:
            return grid
    return None


def _saved_draft(draft: RefusedEdits) -> _Draft:
    tables = {title: _saved_table(table) for title, table in draft.tables.items()}
    return _Draft(tables=tables, fields=dict(draft.fields), refusal=str(draft.refusal), faults=draft.refusal.faults)


def _read_draft(saved: _Draft) -> RefusedEdits:
    tables = {title: _read_table(table) for title, table in saved.tables.items()}
    entries = {name: tuple(entry) if isinstance(entry, list) else entry for name, entry in saved.fields.items()}
    return RefusedEdits(tables, entries, InputError(saved.refusal, saved.faults))


def _saved_table(table: pd.DataFrame) -> _Table:
    cells = table.astype(object).where(table.notna(), None)
    types = {str(column): str(kind) for column, kind in table.dtypes.items()}
    return _Table(rows=tuple(table.index.tolist()), types=types, cells=cells.to_dict("list"))


def _read_table(saved: _Table) -> pd.DataFrame:
    return pd.DataFrame(saved.cells, index=list(saved.rows), dtype=object).astype(saved.types)
