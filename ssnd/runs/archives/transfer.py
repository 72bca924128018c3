"""Runs that leave a store, or enter one, as a file."""

import json
import re
from pathlib import Path

from ssnd.files.raw.source import Source
from ssnd.runs.archives.run import Archive, archive_bytes, read_archive
from ssnd.runs.requests import RunRequest
from ssnd.runs.storage import ledger
from ssnd.runs.storage.database import Connection
from ssnd.runs.storage.store import Store, checked_name


def export_run(store: Store, job: str) -> bytes:
    case, [result] = store.comparison([job])
    request, versions = store.request(job, RunRequest), json.loads(store.column(job, "versions", "run"))
    return archive_bytes(Archive(case, request.settings, request.start, versions, store.job(job).name or None, result))


def import_run(store: Store, source: Source | Path) -> str:
    """Add an archive's run, under its old id if that is free, so that links to it work here too.

    It never answers for the cache: its cost has been checked, but its bound and its times are only the file's word.
    """
    archive = read_archive(source)
    request = RunRequest.of(archive.case, archive.settings, archive.start)
    entry = ledger.Entry.of(request, archive.case).replace(versions=json.dumps(dict(archive.versions)))
    outcome = ledger.Outcome.of(archive.result).replace(reusable=False)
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
