"""Write ``stores/schema-N.sql`` for today's schema: ``python -m tests.runs.remake_fixture``.

Run it once for each new schema, and keep the old files. They are what users have on their disks.
"""

from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Thread

from ssnd.analysis.assessment import Effort
from ssnd.analysis.study import Study
from ssnd.runs import ledger
from ssnd.runs.assessments import AssessmentRequest
from ssnd.runs.cache import run_all
from ssnd.runs.database import SCHEMA
from ssnd.runs.requests import FeaturesRequest, RunRequest
from ssnd.runs.runner import serve
from ssnd.runs.store import Store
from ssnd.runs.studies import StudyRequest
from ssnd.settings import Settings
from ssnd.solving.workers.team import Inline
from tests.cases import small_case
from tests.waiting import until


def workers():
    return nullcontext([Inline()])


def fill(store):
    case, settings = small_case(count=6, periods=3, commodities=2), Settings(bundles=2)
    [first] = run_all(store, case, [RunRequest.of(case, settings)], workers)
    store.rename(first.id, "Größe 1")
    run_all(store, case, [RunRequest.of(case, Settings(method="exact"), first.services)], workers)
    run_all(store, case, [RunRequest.of(case, Settings(bundles=3))], workers, cancelled=lambda: True)
    others = [AssessmentRequest.of([first], Effort(fresh=20)), FeaturesRequest.of(Settings(features="solution"))]
    store.write(ledger.enqueue, others, case, True)
    study = Study(counts=(6,), bundles=(2,), replicates=1, generator="lhs")
    store.write(ledger.add, StudyRequest.of(case.instance, study), None)
    stopping = Event()
    runner = Thread(target=serve, args=(store, workers, stopping))
    runner.start()
    until(lambda: not store.jobs(None, active=True))
    stopping.set()
    runner.join()
    store.write(ledger.add, RunRequest.of(case, Settings(solver="scip")), case)


if __name__ == "__main__":
    with TemporaryDirectory() as home:
        fill(store := Store(home))
        with store.reading() as db:
            db.row_factory = None
            lines = [f"PRAGMA user_version = {SCHEMA};", *db.iterdump(), ""]
    (Path(__file__).with_name("stores") / f"schema-{SCHEMA}.sql").write_text("\n".join(lines), "utf-8")
