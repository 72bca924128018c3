"""One file with all of a run: its inputs, settings, versions and result.

It is a zip file of formats that stand on their own: `instance.json`, `scenarios.csv` and `result.json`, with
`run.json` for the rest.
"""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal, TypeVar

from pydantic import Field

from ssnd import limits
from ssnd.errors import InputError
from ssnd.evaluation.evaluate import evaluate
from ssnd.evaluation.objective import RiskMeasure
from ssnd.files.demand import scenarios_csv
from ssnd.files.instances import instance_json
from ssnd.files.raw.documents import check_format
from ssnd.files.raw.source import Source, within
from ssnd.instance.fields import optional
from ssnd.instance.types import Instance
from ssnd.model.network import Network, Service
from ssnd.runs.archives.parts import PARTS, json_object, pack, scenario_table, unpack
from ssnd.runs.jobs import Original
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage import ledger
from ssnd.runs.storage.database import Connection
from ssnd.runs.storage.store import Store, checked_name
from ssnd.scenarios.types import Case
from ssnd.settings import Sampling, Settings
from ssnd.solving.result import PROOF, Result, minimised, relative_gap
from ssnd.values import Value

SUFFIX = ".ssnd.zip"
AGREEMENT = 1e-6  # between a stated cost and the one found here, as a share of the whole

Short = Annotated[str, Field(max_length=200)]
V = TypeVar("V", bound=Value)


@dataclass(frozen=True, eq=False)
class Archive:
    """A run. `start` is the design that it began from, and `versions` are those of the software that solved it."""

    case: Case
    settings: Settings
    start: tuple[Service, ...]
    versions: Mapping[str, str]
    name: str | None
    result: Result
    what_if_of: Original | None = None


class _Run(Value):
    """What `run.json` holds."""

    format: Literal["ssnd-run/1"]
    name: Short | None = None
    versions: dict[Short, Short] = Field(max_length=100)
    settings: Settings
    start: tuple[Service, ...] = ()
    sampling: Sampling | None = None
    notes: tuple[str, ...] = ()
    what_if_of: Original | None = optional()
    labels: tuple[str, ...] = optional(())


def export_run(store: Store, job: str) -> bytes:
    case, [result] = store.comparison([job])
    request, versions = store.request(job, RunRequest), json.loads(store.column(job, "versions", "run"))
    name = store.job(job).name or None
    return archive_bytes(Archive(case, request.settings, request.start, versions, name, result, request.what_if_of))


def import_run(store: Store, source: Source | Path) -> str:
    """Add an archive's run, under its old id if that is free, so that links to it work here too.

    It never answers for the cache: its cost has been checked, but its bound and its times are only the file's word.
    """
    archive = read_archive(source)
    request = RunRequest.of(archive.case, archive.settings, archive.start, archive.what_if_of)
    entry = ledger.NewJob.of(request, archive.case).replace(key=None, versions=json.dumps(dict(archive.versions)))
    outcome = ledger.Outcome.of(archive.result)
    name, old_id = checked_name(archive.name or ""), archive.result.id or ""

    def add(db: Connection) -> str:
        same = "SELECT id FROM jobs WHERE case_digest = ? AND output = ?"
        if present := db.execute(same, (archive.case.digest, outcome.output)).fetchone():
            return present["id"]
        free = re.fullmatch(ledger.ID, old_id) and not ledger.exists(db, old_id)
        job = ledger.insert(db, old_id if free else ledger.new_id(), entry)
        ledger.end(db, job, outcome)
        db.execute("UPDATE jobs SET name = ? WHERE id = ?", (name, job))
        return job

    return store.write(add)


def archive_bytes(archive: Archive) -> bytes:
    """A run as one file, in which every number is exact."""
    scenarios = archive.case.scenarios
    run = _Run(
        format="ssnd-run/1",
        name=archive.name,
        versions=dict(archive.versions),
        settings=archive.settings,
        start=archive.start,
        what_if_of=archive.what_if_of,
        sampling=scenarios.sampling,
        notes=scenarios.notes,
        labels=scenarios.labels,
    )
    texts = (
        run.model_dump_json(indent=2),
        instance_json(archive.case.instance),
        scenarios_csv(scenarios),
        archive.result.model_dump_json(),
    )
    return pack({name: text.encode() for name, text in zip(PARTS, texts, strict=True)})


def read_archive(source: Source | Path) -> Archive:
    """The run in a file, once its design has been found feasible and priced again.

    Its bound is checked only against that price: to prove the bound takes solving again. A path may be of any size.
    """
    packed = source.data if isinstance(source, Source) else _read(source)
    with within(source.name):
        parts = unpack(packed)
        run = _parsed(_Run, parts, "run.json", "ssnd-run/1")
        with within("instance.json"):
            instance = Instance.parse(json_object(parts["instance.json"]))
        with within("scenarios.csv"):
            scenarios = scenario_table(parts["scenarios.csv"], instance.commodity_names)
        case = Case(instance, replace(scenarios, sampling=run.sampling, notes=run.notes, labels=run.labels))
        result = _parsed(Result, parts, "result.json", "ssnd-result/1")
        network = Network.of(instance, scenarios.demand)
        with within("run.json"):
            if run.start:  # none is no design, and would break any pin
                network.design(run.start)
            run.settings.effective(len(scenarios))
        with within("result.json"):
            _check_signs(result)
            _check_costs(result, case, network)
            _check_bundles(result, len(scenarios))
    return Archive(case, run.settings, run.start, run.versions, run.name, result, run.what_if_of)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {str(error.strerror).lower()}") from None


def _parsed(kind: type[V], parts: Mapping[str, bytes], name: str, expected_format: str) -> V:
    with within(name):
        document = json_object(parts[name])
        check_format(document, expected_format)
        return kind.parse(document)


def _check_signs(result: Result) -> None:
    for field in ("iterations", "seconds", "cpu_seconds", "workers"):
        if not 0 <= getattr(result, field) <= limits.AMOUNT:
            raise InputError(f"{field}: must not be negative, or above {limits.AMOUNT:g}")


def _check_costs(result: Result, case: Case, network: Network) -> None:
    priced = evaluate(network, network.design(result.services), case.scenarios.demand)
    recourse = float(case.scenarios.probability @ priced.recourse)
    for other in result.runners_up:
        network.design(other.services)
    true = {"objective": priced.fixed + recourse, "design_cost": priced.fixed, "expected_recourse_cost": recourse}
    if averse := result.settings.risk:
        true["risk_objective"] = RiskMeasure(*averse).of(priced.fixed + priced.recourse, case.scenarios.probability)
    elif result.risk_objective is not None:
        raise InputError("risk_objective: is given, but the run has no weight of risk")
    slack = AGREEMENT * (max(true.values()) + network.cost_unit)
    for field, cost in true.items():
        if not math.isclose(stated := getattr(result, field) or 0, cost, abs_tol=slack):
            raise InputError(f"{field}: is given as {stated:.9g}, but pricing its services gives {cost:.9g}")
    value, best_bound = minimised(result)
    bounds = [("lower_bound", result.lower_bound, result.objective), ("risk_bound", result.risk_bound, value)]
    bounds += [("lagrangian_bound", bound, value) for bound in (result.lagrangian_bound, *result.lagrangian_bounds)]
    for field, bound, cost in bounds:
        if bound is not None and bound > cost + slack:
            raise InputError(f"{field}: {bound:.9g} is above the design's cost, so it is no bound")
    if result.status == "optimal" and relative_gap(value, best_bound or 0) > PROOF + AGREEMENT:
        raise InputError("status: is 'optimal', but the bound does not meet the cost")


def _check_bundles(result: Result, scenarios: int) -> None:
    held = {scenario for bundle in result.bundles for scenario in bundle.scenarios}
    if result.bundles and held != set(range(scenarios)):
        raise InputError(f"bundles: must hold between them the {scenarios:,} scenarios, and no others")
