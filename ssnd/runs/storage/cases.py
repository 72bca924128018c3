"""Cases in the store: each is kept once, to the last bit, for as long as a job refers to it."""

import json
import sqlite3

import numpy as np
from pydantic import ConfigDict

from ssnd.instance.types import Instance
from ssnd.runs.storage.database import Connection
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling
from ssnd.values import Value

DOUBLE = "<f8"


class CaseRow(Value):
    """A case as a row of the table `cases`."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    digest: str
    instance: str
    sampling: str | None
    notes: str
    probability: bytes
    demand: bytes

    @classmethod
    def of(cls, case: Case) -> "CaseRow":
        scenarios = case.scenarios
        return cls(
            digest=case.digest,
            instance=case.instance.model_dump_json(exclude_none=True),
            sampling=scenarios.sampling.model_dump_json() if scenarios.sampling else None,
            notes=json.dumps(scenarios.notes),
            probability=scenarios.probability.astype(DOUBLE).tobytes(),
            demand=scenarios.demand.astype(DOUBLE).tobytes(),
        )


def put(db: Connection, row: CaseRow) -> None:
    values = ":digest, :instance, :sampling, :notes, :probability, :demand"
    db.execute(f"INSERT OR IGNORE INTO cases VALUES ({values})", dict(row))


def decode(row: sqlite3.Row) -> Case:
    instance = Instance.model_validate_json(row["instance"])
    probability = np.frombuffer(row["probability"], DOUBLE)
    demand = np.frombuffer(row["demand"], DOUBLE).reshape(len(probability), -1)
    sampling = Sampling.model_validate_json(row["sampling"]) if row["sampling"] else None
    notes = tuple(json.loads(row["notes"]))
    return Case(instance, Scenarios(instance.commodity_names, demand, probability, sampling, notes))


def drop_unused(db: Connection) -> None:
    """Delete the cases of no run or study, with what was worked out for them, which no list would show."""
    db.execute(
        "DELETE FROM jobs WHERE kind NOT IN ('run', 'study') AND state NOT IN ('queued', 'running') AND NOT EXISTS "
        "(SELECT 1 FROM jobs AS other WHERE other.case_digest = jobs.case_digest AND other.kind IN ('run', 'study'))"
    )
    db.execute("DELETE FROM cases WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE case_digest = digest)")
