"""Repeating a comparison over seeds, from the Solve page. It is a study, whose answer is shown in place."""

from collections.abc import Sequence
from functools import lru_cache

import streamlit as st

from ssnd.runs.forecast import forecast
from ssnd.runs.queueing.queue import server_queue
from ssnd.runs.studies import StudyRequest, load_study
from ssnd.scenarios.types import Case
from ssnd.solving.result import Result
from ssnd.studies.ready import over_seeds
from ssnd.ui import frame
from ssnd.ui.jobs import in_background, watch
from ssnd.ui.results import progress
from ssnd.ui.studies import findings
from ssnd.ui.widgets.messages import plain, refuse


def offer(case: Case, results: Sequence[Result], caveats: str) -> None:
    """A button; then the progress; then the verdict with its intervals. A reload finds the study in the store."""
    queue = server_queue()
    study = over_seeds(case, [result for result in results if result.settings.method == "pha"])
    if study is None:
        st.caption(plain(caveats))
        return
    request, given = StudyRequest.of(case.instance, study), case if study.given_scenarios else None
    if known := queue.known(request, given):
        st.session_state["repeated"] = known
        st.caption(plain(caveats))
        _outcome(known)
        return
    if (earlier := st.session_state.pop("repeated", None)) and (message := queue.job(earlier).message):
        refuse(message)
    time = forecast(queue.store, case.instance, [trial.settings for trial in study.trials()], study=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        clicked = st.button(f"Repeat over {study.replicates} seeds", icon=":material/repeat:")
        st.caption(plain(f"{caveats} {time.sentence('Repeating it')}"), width="stretch")
    if clicked:
        queue.submit([request], given)
        st.rerun()


def _outcome(study: str) -> None:
    job = server_queue().job(study)
    with st.container(border=True):
        if job.active:
            watch([job], lambda jobs: progress.study_bar(jobs[0], "Repeating over seeds"))
        elif found := in_background("Weighing the results", _weigh, study, patience=3):
            st.markdown(f"**{plain(found.verdict.headline)}**")
            findings.plain_words(found.verdict)
            st.page_link(
                frame.script("Study"),
                label="Charts and statistics",
                icon=":material/science:",
                query_params={"study": study},
            )


@lru_cache(maxsize=8)
def _weigh(study: str) -> findings.Findings:
    return findings.weigh(load_study(server_queue().store, study))
