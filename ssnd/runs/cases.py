"""Cases in the store: each is kept once, to the last bit, for as long as a job refers to it."""

import json
import sqlite3

import numpy as np

from ssnd.instance.types import Instance
from ssnd.runs.database import Connection
from ssnd.scenarios.types import Case, Scenarios
from ssnd.settings import Sampling

DOUBLE = "<f8"


def put(db: Connection, case: Case) -> None:
    if db.execute("SELECT 1 FROM cases WHERE digest = ?", (case.digest,)).fetchone():
        return
    scenarios = case.scenarios
    db.execute(
        "INSERT INTO cases VALUES (?, ?, ?, ?, ?, ?)",
        (
            case.digest,
            case.instance.model_dump_json(exclude_none=True),
            scenarios.sampling.model_dump_json() if scenarios.sampling else None,
            json.dumps(scenarios.notes),
            scenarios.probability.astype(DOUBLE).tobytes(),
            scenarios.demand.astype(DOUBLE).tobytes(),
        ),
    )


def decode(row: sqlite3.Row) -> Case:
    instance = Instance.model_validate_json(row["instance"])
    probability = np.frombuffer(row["probability"], DOUBLE)
    demand = np.frombuffer(row["demand"], DOUBLE).reshape(len(probability), -1)
    sampling = Sampling.model_validate_json(row["sampling"]) if row["sampling"] else None
    notes = tuple(json.loads(row["notes"]))
    return Case(instance, Scenarios(instance.commodity_names, demand, probability, sampling, notes))


def drop_unused(db: Connection) -> None:
    db.execute("DELETE FROM cases WHERE NOT EXISTS (SELECT 1 FROM jobs WHERE case_digest = digest)")
