"""Which sheet or file holds which table."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from ssnd.errors import InputError
from ssnd.files.headings import Recogniser
from ssnd.files.network.columns import COLUMNS, vocabulary
from ssnd.files.tabular.names import Vocabulary
from ssnd.files.tabular.sheet import Sheet, find_header, listed
from ssnd.instance.types import Instance

GUIDE = "guide"
TITLES = Vocabulary(
    {
        "terminals": "terminal,depots,hubs,nodes,locations,sites",
        "lanes": "lane,arcs,routes,links,legs",
        "commodities": "commodity,shipments,flows,freight,products",
        "settings": "instance,general,parameters",
        "periods": "period names",
        "correlation": "correlations,demand correlation",
        "scenarios": "scenario,history,demand history",
        "demand": "demands",  # the commodities if nothing else is, and else the scenarios
        GUIDE: "",
    }
)


def assign_roles(sheets: Sequence[Sheet]) -> tuple[dict[str, Sheet], list[str]]:
    """The sheets by the tables that they hold, judged by title or else by header, and a note on those left over."""
    roles: dict[str, Sheet] = {}
    for find in (TITLES.find, _role_in_words):
        claims: dict[str, list[Sheet]] = {}
        for sheet in _left(sheets, roles):
            if (role := find(sheet.title)) and role not in roles:
                claims.setdefault(role, []).append(sheet)
        roles |= {role: _only(role, claimants) for role, claimants in claims.items()}
    if "demand" in roles and (free := [role for role in ("commodities", "scenarios") if role not in roles]):
        roles[free[0]] = roles.pop("demand")
    roles.pop("demand", None)
    for table in ("lanes", "commodities", "terminals"):
        if table not in roles and (fitting := [sheet for sheet in _left(sheets, roles) if _fits(sheet, table)]):
            roles[table] = _only(table, fitting)
    return roles, _unused(_left(sheets, roles))


def demand_sheet(name: str, sheets: Sequence[Sheet], instance: Instance) -> Sheet:
    """The sheet of a workbook that holds the demand."""
    roles, recognise = [TITLES.find(sheet.title) for sheet in sheets], Recogniser(instance)
    titled = [sheet for sheet, role in zip(sheets, roles, strict=True) if role == "scenarios"]
    others = [sheet for sheet, role in zip(sheets, roles, strict=True) if role != "correlation"]
    if not (candidates := titled or others):
        raise InputError(f"{name}: has no sheet of demand; add one called 'scenarios'")
    headers, fitting = [find_header(sheet, recognise) for sheet in candidates], []
    for sheet, header in zip(candidates, headers, strict=True):
        with suppress(InputError):
            recognise.headings(sheet.place, header)
            fitting.append(sheet)
    if not fitting and "lanes" in roles and not titled:
        raise InputError(f"{name}: holds a network, but no demand; add a sheet called 'scenarios'")
    nearest = max(zip(candidates, headers, strict=True), key=lambda pair: pair[1].known)[0]
    chosen = _only("scenarios", fitting or [nearest])
    unused = [sheet for sheet, role in zip(sheets, roles, strict=True) if sheet is not chosen and not role]
    return replace(chosen, notes=tuple(_unused(unused)))


def _role_in_words(title: str) -> str | None:
    """The role of 'Network - Lanes' or 'lanes (2)': that of the last word that has one."""
    return next(filter(None, map(TITLES.find, reversed(re.findall(r"[^\W\d_]+", title)))), None)


def _left(sheets: Sequence[Sheet], roles: dict[str, Sheet]) -> list[Sheet]:
    return [sheet for sheet in sheets if not any(sheet is taken for taken in roles.values())]


def _only(role: str, sheets: Sequence[Sheet]) -> Sheet:
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == role]
    if len(sheets := named or sheets) > 1:
        raise InputError(f"{sheets[0].place} and {sheets[1].place} may both hold the {role}; call only one {role!r}")
    return sheets[0]


def _fits(sheet: Sheet, table: str) -> bool:
    """Whether a sheet has the columns that a table must have."""
    found = set(map(vocabulary(table).find, find_header(sheet, vocabulary(table).find).labels))
    return {column.name for column in COLUMNS[table] if column.required} - {"outsourcing_cost"} <= found


def _unused(sheets: Sequence[Sheet]) -> list[str]:
    return [f"Sheets or files not used: {listed(sheet.title for sheet in sheets)}."] if sheets else []
