"""A study, for reading."""

from ssnd.cli.output import print_frames, print_json, records, say
from ssnd.cli.summary import describe
from ssnd.instance.units import BARE, Units
from ssnd.runs.studies import StoredStudy
from ssnd.studies.findings import study_verdict
from ssnd.studies.outcomes import Outcomes
from ssnd.studies.tables import note, study_tables

LONG = "Contrasts", "Runs"  # tables that are left to the exports


def show_study(stored: StoredStudy, *, json: bool) -> None:
    units = BARE if json else Units.of(stored.instance)  # a program reads columns by their bare titles
    outcomes, job = Outcomes(stored.study, stored.results, units), stored.job
    verdict, tables = study_verdict(outcomes), study_tables(outcomes)
    if json:
        trials = [{"replicate": trial.replicate} | vars(trial.arm) for trial, _ in outcomes.finished]
        runs = [result for _, result in outcomes.finished]
        about = {"id": job.id, "state": job.state, "study": stored.study, "verdict": verdict}
        print_json(about | {"runs": runs, "trials": trials, "tables": records(tables)})
        return
    say(describe(stored.instance, len(stored.given) if stored.given else None))
    say(verdict.headline, "bold")
    for sentence in (*verdict.plain, *verdict.caveats):
        say(f"- {sentence}")
    if verdict.findings:
        say("\nStatistics", "bold")
    for sentence in verdict.findings:
        say(f"- {sentence}")
    print_frames({title: table for title, table in tables.items() if title not in LONG})
    for credit in dict.fromkeys(filter(None, map(note, tables))):
        say(f"\n{credit}")
    say(f"\nIn the dashboard: /Study?study={job.id}\nEvery table and chart: ssnd runs export {job.id} -o study.html")
