"""Charts, tables, figures and downloads, drawn the same way on every page."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from mimetypes import guess_type
from typing import Any, TypeVar
from uuid import uuid4

import numpy as np
import pandas as pd
import streamlit as st

from ssnd.charts.style import Chart
from ssnd.ui.widgets.messages import plain

Item = TypeVar("Item")

# Streamlit's chart theme leaves wide margins, which cost a phone a third of the plot.
_AXIS = {"labelPadding": 6, "titlePadding": 8, "titleFontSize": 12}
SNUG = {
    "axis": _AXIS,
    "axisX": _AXIS,
    "legend": {"offset": 6, "padding": 0, "labelFontSize": 12},
    "title": {"offset": 10},
}


class _Hashable(dict):
    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self.items()))


def chart(build: Callable[..., Chart], *arguments: Hashable | dict, **options: Any) -> None:
    """Draw `build(*arguments)`. Altair takes a tenth of a second a chart, so all visitors share what it has built."""
    spec = _spec(build, *(_Hashable(a) if isinstance(a, dict) else a for a in arguments))
    st.vega_lite_chart(spec, width="stretch", **options)


@lru_cache(maxsize=128)
def _spec(build: Callable[..., Chart], *arguments: Any) -> dict[str, Any]:
    # st.altair_chart would switch Altair's global data transformer, under the feet of a report in another thread.
    spec = build(*arguments).to_dict(validate=False)
    datasets = {name: pd.DataFrame(rows) for name, rows in spec.get("datasets", {}).items()}
    return spec | {"datasets": datasets, "config": spec.get("config", {}) | SNUG}


def table(frame: pd.DataFrame, **options: Any) -> Any:
    """A table whose numbers are rounded for reading."""
    formats = {name: st.column_config.NumberColumn(format=_format(frame[name])) for name in frame.select_dtypes(float)}
    formats |= options.pop("column_config", {})
    return st.dataframe(frame, hide_index=frame.index.name is None, column_config=formats, placeholder="", **options)


def _format(column: pd.Series) -> str:
    size = column.abs().max()
    if 1e-9 < size < 0.001:
        return "%.2g"
    most, values = 2 if size >= 1 else 4, column.dropna()
    enough = (places for places in range(most) if np.allclose(values.round(places), values, rtol=0, atol=1e-7))
    return f"%,.{next(enough, most)}f"


def figures(values: Mapping[str, str], helps: Mapping[str, str] | None = None) -> None:
    """A few numbers in a row, which wraps on a narrow screen."""
    with st.container(horizontal=True, gap="medium"):
        for label, value in values.items():
            st.metric(label, value, help=(helps or {}).get(label), width="content")


def side_by_side(items: Iterable[Item], *, border: bool = False, most: int = 3) -> Iterator[Item]:
    """Yield each item inside a column of its own, two or three to a row, and at `most` so many."""
    every = list(items)
    across = min(3 if len(every) in (3, 5, 6, 9) else 2, len(every), most) or 1
    for first in range(0, len(every), across):
        columns = st.columns(across, gap="small" if border else "medium")
        for column, item in zip(columns, every[first:], strict=False):
            with column.container(border=border, height="stretch"):
                yield item


def open_tab(key: str, tabs: Mapping[str, Callable[[], None]]) -> None:
    """Tabs, of which only the open one is worked out."""
    for tab, draw in zip(st.tabs(list(tabs), key=key, on_change="rerun"), tabs.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def choose(label: str, names: Sequence[str], key: str) -> int:
    """The position of one of some names. There is nothing to ask if there is only one."""
    if len(names) == 1:
        return 0
    return names.index(st.selectbox(label, names, key=key, width=280, persist_state="session"))


def downloads(label: str = "Download") -> Any:
    """A menu to put `download` buttons in."""
    return st.popover(label, icon=":material/download:")


def download(label: str, file_name: str, build: Callable[[], bytes | str], **options: Any) -> None:
    """A button whose file is made only when it is clicked, in another thread than the page's."""
    look: dict[str, Any] = {"type": "tertiary", "icon": ":material/download:"} | options
    # Streamlit tells large files apart by name, type and three samples, and so could hand out the one before an edit.
    kind = f"{guess_type(file_name)[0] or 'application/octet-stream'}; drawn={uuid4().hex}"
    st.download_button(plain(label), build, file_name, kind, f"{label} {file_name}", on_click="ignore", **look)
