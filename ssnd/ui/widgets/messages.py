"""Sentences on a page. Streamlit reads nearly every string as Markdown, so users' text passes through `plain`."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count

import streamlit as st
from streamlit.delta_generator import DeltaGenerator
from streamlit.errors import StreamlitDuplicateElementKey

from ssnd.errors import InputError, RunError

MOST_WARNINGS = 8

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Links, emoji codes and arrows are found after escapes are resolved; only an invisible character inside stops them.
_PATTERNS = re.compile(r":(?=[\w/+-])|www(?=\.)|@|[<>-](?=[-=>])", re.IGNORECASE)
_WORD_JOINER = "\u2060"

_log = logging.getLogger(__name__)


def plain(text: object) -> str:
    """Markdown that shows `text` as it is."""
    broken = _PATTERNS.sub(rf"\g<0>{_WORD_JOINER}", str(text))
    return "  \n".join(_PUNCTUATION.sub(r"\\\g<0>", line.strip()) for line in broken.splitlines())


def heading(title: str, lead: str) -> DeltaGenerator:
    """Start a page with its title and a line on what it shows. Returns the place beside them, for buttons."""
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        with st.container(width="content", gap="xsmall"):
            st.title(plain(title), anchor=False, width="content")
            st.caption(plain(lead), width="content")
        return st.container(horizontal=True, width="content", gap="xsmall")


def section(title: str, lead: str = "") -> None:
    with st.container(gap="xxsmall"):
        st.subheader(plain(title), anchor=False)
        if lead:
            st.caption(plain(lead))


def answer(sentence: str) -> None:
    """The sentence that a visitor came for. The style sheet finds it by its key, and a page may have several."""
    for number in count():
        with suppress(StreamlitDuplicateElementKey):
            st.container(key=f"further-answer-{number}" if number else "answer").markdown(plain(sentence))
            return


def bullets(sentences: Iterable[str]) -> None:
    if text := "\n".join(f"- {plain(sentence)}" for sentence in sentences):
        st.markdown(text)


def warn(sentences: Iterable[str]) -> None:
    """Show each sentence once. Of many, the later ones fold away."""
    distinct = list(dict.fromkeys(sentences))
    for sentence in distinct[:MOST_WARNINGS]:
        st.warning(plain(sentence), icon=":material/warning:")
    if rest := distinct[MOST_WARNINGS:]:
        st.expander(f"{len(rest)} more").text("\n".join(rest))


def note(sentences: Iterable[str]) -> None:
    """Say what was assumed or rescaled."""
    if text := "\n".join(sentences):
        st.info(plain(text), icon=":material/info:")


def refuse(cause: object) -> None:
    st.error(plain(cause.in_words() if isinstance(cause, InputError) else cause), icon=":material/error:")


@contextmanager
def explained() -> Iterator[None]:
    """End this part of a page with a sentence if it fails. Also a decorator, for fragments, which run on their own."""
    try:
        yield
    except (InputError, RunError) as error:
        refuse(error)
    except Exception:
        _log.exception("A page failed")
        refuse("Something went wrong in ssnd itself. Stored runs are safe, and the server's log has the details.")
