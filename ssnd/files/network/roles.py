"""Which sheet or file holds which table."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum

from ssnd.errors import InputError
from ssnd.files.history.headings import Recogniser
from ssnd.files.network.contents import columns_in, readable_role
from ssnd.files.raw.source import Dialect
from ssnd.files.tabular.header import find_headings
from ssnd.files.tabular.names import Vocabulary, squeezed
from ssnd.files.tabular.sheet import Sheet, listed

GUIDE = "guide"
# In the order in which they choose their sheets.
ROLES = {
    "lanes": "lane,arcs,routes,links,legs",
    "commodities": "commodity,shipments,flows,freight,products",
    "terminals": "terminal,depots,hubs,nodes,locations,sites",
    "scenarios": "scenario,history,demand history",
    "pins": "pin,pinned,pinned departures,fixed departures",
    "current_schedule": "schedule,timetable,departures",
    "vehicles": "vehicle types,truck types,trucks,fleet,equipment",
    "settings": "instance,general,parameters",
    "periods": "period names",
    "correlation": "correlations,demand correlation",
    GUIDE: "",
}
TITLES = Vocabulary(ROLES | {"demand": "demands"})  # the commodities if nothing else is, and else the scenarios
TODAY = Vocabulary({"current_schedule": "current,today,existing,baseline,plan,trips,runs,roster,linehaul,now"})


class Evidence(IntEnum):
    """How strongly a sheet claims a role, from the weakest up."""

    TITLE_AGAINST_CONTENT = 1
    CONTENT = 2
    WORD_IN_TITLE = 3
    TITLE = 4
    WORD_IN_TITLE_AND_CONTENT = 5
    TITLE_AND_CONTENT = 6
    OWN_TITLE = 7


def assign_roles(sheets: Sequence[Sheet], dialect: Dialect) -> tuple[dict[str, Sheet], list[Sheet]]:
    """The sheets by the tables that they hold, judged by title and by headings, and those left over."""
    left = [(sheet, claims_of(sheet, dialect)) for sheet in sheets]
    roles: dict[str, Sheet] = {}
    for role in ROLES:
        claimants = [(sheet, claims[role]) for sheet, claims in left if role in claims]
        if role == "vehicles":
            claimants = [
                (sheet, claim) for sheet, claim in claimants if _lists_kinds(sheet, roles.get("lanes"), dialect)
            ]
        if claimants:
            roles[role] = _strongest(role, claimants)
            left = [(sheet, claims) for sheet, claims in left if sheet is not roles[role]]
    return roles, [sheet for sheet, _ in left]


def claims_of(sheet: Sheet, dialect: Dialect) -> dict[str, Evidence]:
    """The roles that a sheet may have."""
    whole = TITLES.find(sheet.title)
    if whole in ROLES and squeezed(sheet.title) == squeezed(whole):
        return {whole: Evidence.OWN_TITLE}
    words = re.findall(r"[^\W\d_]+", sheet.title)
    titled = whole or next(filter(None, map(TITLES.find, reversed(words))), None)
    content = readable_role(sheet, dialect)
    if titled is None and any(map(TODAY.find, words)) and content in (None, "current_schedule"):
        titled = "current_schedule" if len(columns_in(sheet, "current_schedule", dialect)) > 1 else None
    if titled == "demand":
        return {"scenarios": Evidence.TITLE} | (
            {} if content == "scenarios" else {"commodities": Evidence.TITLE_AGAINST_CONTENT}
        )
    claims = {content: Evidence.CONTENT} if content else {}
    if titled is None or (content == "scenarios" and titled in ("commodities", "lanes")):
        return claims
    if content == titled:
        return {titled: Evidence.TITLE_AND_CONTENT if whole else Evidence.WORD_IN_TITLE_AND_CONTENT}
    # A column of names says little, and the tables without such headings are known by their titles alone.
    if content in (None, "terminals") or titled not in ("lanes", "commodities", "current_schedule"):
        return {titled: Evidence.TITLE if whole else Evidence.WORD_IN_TITLE}
    if titled == "current_schedule" and content == "commodities":
        return {titled: Evidence.WORD_IN_TITLE}  # a schedule may well show loads and arrivals
    return claims | {titled: Evidence.TITLE_AGAINST_CONTENT}


def demand_sheet(
    name: str, sheets: Sequence[Sheet], commodities: Sequence[str], unit: str | None, dialect: Dialect
) -> Sheet:
    """The sheet of a workbook that holds the demand for some commodities."""
    roles, recognise = [TITLES.find(sheet.title) for sheet in sheets], Recogniser(commodities, unit, dialect)
    titled = [sheet for sheet, role in zip(sheets, roles, strict=True) if role == "scenarios"]
    others = [sheet for sheet, role in zip(sheets, roles, strict=True) if role != "correlation"]
    if not (candidates := titled or others):
        raise InputError(f"{name}: has no sheet of demand; add one called 'scenarios'")
    headers, fitting = [find_headings(sheet, recognise) for sheet in candidates], []
    for sheet, header in zip(candidates, headers, strict=True):
        with suppress(InputError):
            recognise.headings(sheet.place, header)
            fitting.append(sheet)
    if not fitting and "lanes" in roles and not titled:
        raise InputError(f"{name}: holds a network, but no demand; add a sheet called 'scenarios'")
    nearest = max(zip(candidates, headers, strict=True), key=lambda pair: pair[1].known)[0]
    claimants = [
        (sheet, claims_of(sheet, dialect).get("scenarios", Evidence.CONTENT)) for sheet in fitting or [nearest]
    ]
    chosen = _strongest("scenarios", claimants)
    unused = [sheet for sheet, role in zip(sheets, roles, strict=True) if sheet is not chosen and not role]
    return replace(chosen, notes=(*chosen.notes, *note_unused(unused)))


def note_unused(sheets: Sequence[Sheet]) -> list[str]:
    return [f"Sheets or files not used: {listed(sheet.title for sheet in sheets)}."] if sheets else []


def _strongest(role: str, claimants: Sequence[tuple[Sheet, Evidence]]) -> Sheet:
    """The sheet with the best claim. A CSV file that comes with a workbook is newer than the workbook's sheet."""
    apart = [(sheet, claim) for sheet, claim in claimants if sheet.separator and _is_sure(role, claim)]
    best = max(claim for _, claim in apart or claimants)
    sheets = [sheet for sheet, claim in apart or claimants if claim == best]
    if len(sheets) > 1:
        both, title = f"{sheets[0].place} and {sheets[1].place}", role.replace("_", " ")
        raise InputError(f"{both} may both hold the {title}; call only one {title!r}")
    return sheets[0]


def _is_sure(role: str, claim: Evidence) -> bool:
    by_content_alone = claim == Evidence.CONTENT and role in ("scenarios", "current_schedule")
    return claim >= Evidence.WORD_IN_TITLE_AND_CONTENT or by_content_alone


def _lists_kinds(sheet: Sheet, lanes: Sheet | None, dialect: Dialect) -> bool:
    """Whether a sheet about vehicles lists kinds of them, and not, say, number plates."""
    if lanes and "vehicle" in columns_in(lanes, "lanes", dialect):
        return "name" in columns_in(sheet, "vehicles", dialect)
    return len(columns_in(sheet, "vehicles", dialect)) > 1 and "name" in columns_in(sheet, "vehicles", dialect)
