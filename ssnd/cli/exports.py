"""What ``ssnd runs export`` can write. Each writer imports what it needs, since charts and tables load slowly."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from ssnd.errors import InputError
from ssnd.runs.archives.run import SUFFIX, export_run
from ssnd.runs.storage.store import Store

Format = Literal["archive", "json", "xlsx", "csv", "html", "mps", "smps", "latex", "pdf", "png", "svg"]

ENDINGS: dict[str, Format] = {
    SUFFIX: "archive",
    ".csv.zip": "csv",
    ".pdf.zip": "pdf",
    ".png.zip": "png",
    ".svg.zip": "svg",
    ".smps.zip": "smps",
    ".zip": "archive",
    ".json": "json",
    ".xlsx": "xlsx",
    ".html": "html",
    ".mps": "mps",
    ".tex": "latex",
}
ZIPPED = "csv", "smps", "pdf", "png", "svg"  # several files each


def export(
    store: Store, jobs: Sequence[str], form: Format | None, path: Path | None, measures: Sequence[str] = ()
) -> bytes | str:
    """Runs or a study in this format, or else in the one that the path's ending stands for."""
    name = path.name.lower() if path else ""
    form = form or (_format_of(name) if path else "json")
    if form in ZIPPED and name.endswith(f".{form}"):
        raise InputError(f"--output: this is a zip file of several, so name it {name}.zip")
    if measures and form != "latex":
        raise InputError("--measure: it chooses the columns of a study's LaTeX; other formats hold them all")
    if len(jobs) == 1 and store.job(jobs[0]).kind == "study":
        return _study(store, jobs[0], form, measures)
    return _runs(store, jobs, form)


def _format_of(name: str) -> Format:
    for ending, form in ENDINGS.items():
        if name.endswith(ending):
            return form
    raise InputError(f"--output: give a name that ends in one of {', '.join(ENDINGS)}, or else give --format")


def _runs(store: Store, jobs: Sequence[str], form: Format) -> bytes | str:
    case, results = store.comparison(jobs)
    if form == "html":
        from ssnd.charts.report import comparison_report

        return comparison_report(case, results)
    if len(jobs) > 1:
        raise InputError(f"--format: only html holds several runs; export them as {form} one at a time")
    if form == "archive":
        return export_run(store, jobs[0])
    if form == "json":
        return results[0].model_dump_json(indent=2) + "\n"
    if form == "mps":
        from ssnd.export.mps import mps_bytes

        return mps_bytes(case)
    if form == "smps":
        from ssnd.export.smps import smps_zip

        return smps_zip(case)
    if form in ("xlsx", "csv"):
        from ssnd.export.plan import plan_csv_zip, plan_workbook
        from ssnd.runs.plans import briefing_of

        if form == "csv":
            return plan_csv_zip(briefing_of(store, store.run(jobs[0]), None))
        return plan_workbook(briefing_of(store, store.run(jobs[0]), "plan"))
    raise InputError(f"--format: a run is written as archive, json, xlsx, csv, html, mps or smps, not as {form}")


def _study(store: Store, job: str, form: Format, measures: Sequence[str]) -> bytes | str:
    from ssnd.charts import images
    from ssnd.charts.report import study_report
    from ssnd.charts.study import panels, study_charts
    from ssnd.export.latex import latex_tables
    from ssnd.files.raw.zips import zip_bytes
    from ssnd.files.tabular.writing import csv_zip, file_stem, workbook_bytes
    from ssnd.runs.studies import load_study
    from ssnd.studies.tables import note, printed_tables, study_tables

    stored = load_study(store, job)
    outcomes = stored.outcomes
    if not outcomes.finished:
        raise InputError(f"Study {job} has no finished run yet, so there is nothing to export.")
    if form == "html":
        return study_report(stored.instance, outcomes)
    if form == "latex":
        return latex_tables(printed_tables(outcomes, measures), note)
    if form in ("xlsx", "csv"):
        tables = study_tables(outcomes)
        tables |= {title: table.assign(Note=note(title)) for title, table in tables.items() if note(title)}
        return workbook_bytes(tables) if form == "xlsx" else csv_zip(tables)
    if form in images.FORMATS:
        pictures = {}
        for panel in panels(outcomes):
            for title, chart in study_charts(outcomes, panel).items():
                stem = file_stem(f"{panel} {title}")
                pictures[f"{stem}.{form}"] = images.FORMATS[form](chart)
        return zip_bytes(pictures)
    raise InputError(f"--format: a study is written as html, latex, xlsx, csv, pdf, png or svg, not as {form}")
