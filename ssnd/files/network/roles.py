"""Which sheet or file holds which table."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum

from ssnd.errors import InputError
from ssnd.files.history.headings import Recogniser
from ssnd.files.network.contents import columns_in, has_rates, readable_role
from ssnd.files.network.matrices import MATRICES, matrix_role
from ssnd.files.raw.questions import CHECK, Dialect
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
    "vehicles": "vehicle,vehicle types,truck types,trucks,trailers,fleet,equipment",
    "settings": "instance,general,parameters",
    "periods": "period names",
    "correlation": "correlations,demand correlation",
    GUIDE: "",
}
MATRIX = "matrix of "  # starts the role of a matrix, which ends with the lanes' column that it fills
TITLES = Vocabulary(ROLES | {"demand": "demands"})  # the commodities if nothing else is, and else the scenarios
TODAY = Vocabulary(
    {"current_schedule": "current,today,existing,baseline,plan,trips,runs,trunks,trunk,roster,linehaul,now"}
)


class Evidence(IntEnum):
    """How strongly a sheet claims a role, from the weakest up."""

    TITLE_AGAINST_CONTENT = 1
    CONTENT = 2
    WORD_IN_TITLE = 3
    TITLE = 4
    WORD_IN_TITLE_AND_CONTENT = 5
    TITLE_AND_CONTENT = 6
    OWN_TITLE = 7


@dataclass(frozen=True)
class Roles:
    """Some sheets by what they hold: one for each table or matrix, any number of settings or demand, and the rest."""

    tables: dict[str, Sheet]
    settings: list[Sheet]
    demand: list[Sheet]
    left: list[Sheet]


def assign_roles(sheets: Sequence[Sheet], dialect: Dialect) -> Roles:
    """The sheets by the tables that they hold, judged by title and by headings."""
    left = [(sheet, claims_of(sheet, dialect)) for sheet in sheets]
    tables: dict[str, Sheet] = {}
    several: dict[str, list[Sheet]] = {"settings": [], "scenarios": []}
    for role in (*(MATRIX + column for column in MATRICES), *ROLES):
        claimants = [(sheet, claims[role]) for sheet, claims in left if role in claims]
        if role == "vehicles":
            claimants = [
                (sheet, claim) for sheet, claim in claimants if _lists_kinds(sheet, tables.get("lanes"), dialect)
            ]
        if role == "lanes" and any(title.startswith(MATRIX) for title in tables):
            claimants = [(sheet, claim) for sheet, claim in claimants if claim != Evidence.TITLE_AGAINST_CONTENT]
        if not claimants:
            continue
        chosen = _strongest(role, claimants)
        if role == "scenarios":
            chosen = several[role] = _with_other_histories(chosen, [sheet for sheet, _ in claimants], dialect)
        elif role == "settings":
            chosen = several[role] = chosen + [
                sheet
                for sheet, claim in claimants
                if claim == Evidence.CONTENT and sheet not in chosen and not sheet.hidden
            ]
        elif len(chosen) > 1:
            both, title = f"{chosen[0].place} and {chosen[1].place}", role.replace("_", " ")
            raise InputError(f"{both} may both hold the {title}; call only one {title!r}")
        else:
            tables[role] = chosen[0]
        left = [(sheet, claims) for sheet, claims in left if not any(sheet is each for each in chosen)]
    return Roles(tables, several["settings"], several["scenarios"], [sheet for sheet, _ in left])


def claims_of(sheet: Sheet, dialect: Dialect) -> dict[str, Evidence]:
    """The roles that a sheet may have."""
    whole = TITLES.find(sheet.title)
    if whole in (None, "lanes") and (column := matrix_role(sheet)):
        # A row of lanes can pass for a matrix's header, where terminals have names like numbers or like its kinds.
        listed_lanes = columns_in(sheet, "lanes", dialect) > {"from", "to"}
        if not listed_lanes:
            return {MATRIX + column: Evidence.TITLE_AND_CONTENT}
    if whole in ROLES and squeezed(sheet.title) == squeezed(whole):
        return {whole: Evidence.OWN_TITLE}
    words = re.findall(r"[^\W\d_]+", sheet.title)
    titled = whole or next(filter(None, map(TITLES.find, reversed(words))), None)
    content = readable_role(sheet, dialect)
    if content == "settings" and titled not in ("scenarios", "periods", "demand"):
        return {"settings": Evidence.TITLE if titled == "settings" else Evidence.CONTENT}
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


def demand_sheets(
    name: str, sheets: Sequence[Sheet], commodities: Sequence[str], unit: str | None, dialect: Dialect
) -> list[Sheet]:
    """The sheets of a workbook that hold demand for some commodities. The first has a note on the others."""
    if len(sheets) == 1 and sheets[0].separator:
        return list(sheets)
    roles, recognise = [TITLES.find(sheet.title) for sheet in sheets], Recogniser(commodities, unit, dialect)
    own = [sheet for sheet in sheets if squeezed(sheet.title) == "scenarios"]
    others = [sheet for sheet, role in zip(sheets, roles, strict=True) if role != "correlation"]
    if not (candidates := own or [sheet for sheet in others if not sheet.hidden] or others):
        raise InputError(f"{name}: has no sheet of demand; add one called 'scenarios'")
    headers, fitting = [find_headings(sheet, recognise) for sheet in candidates], []
    for sheet, header in zip(candidates, headers, strict=True):
        with suppress(InputError):
            recognise.headings(sheet.place, header)
            if (
                own
                or readable_role(sheet, dialect) not in ("lanes", "commodities", "current_schedule")
                or "lanes" not in roles
            ):
                fitting.append(sheet)
    if not fitting and "lanes" in roles and "scenarios" not in roles:
        raise InputError(f"{name}: holds a network, but no demand; add a sheet called 'scenarios'")
    nearest = max(
        zip(candidates, headers, strict=True),
        key=lambda pair: (TITLES.find(pair[0].title) == "scenarios", pair[1].known),
    )[0]
    chosen = fitting or [nearest]
    unused = [
        sheet
        for sheet, role in zip(sheets, roles, strict=True)
        if not any(sheet is each for each in chosen) and role in (None, "scenarios")
    ]
    return [replace(chosen[0], notes=(*chosen[0].notes, *note_unused(unused))), *chosen[1:]]


def note_unused(sheets: Sequence[Sheet]) -> list[str]:
    titles = [sheet.title + " (hidden)" * sheet.hidden for sheet in sheets]
    return [f"{CHECK}Sheets or files not used: {listed(titles)}."] if sheets else []


def _strongest(role: str, claimants: Sequence[tuple[Sheet, Evidence]]) -> list[Sheet]:
    """The sheets with the best claim. A hidden one is out of date, and a CSV file is newer than a workbook's sheet."""
    shown = [(sheet, claim) for sheet, claim in claimants if not sheet.hidden and _is_sure(role, claim)]
    claimants = shown if shown and any(sheet.hidden for sheet, _ in claimants) else claimants
    apart = [(sheet, claim) for sheet, claim in claimants if sheet.separator and _is_sure(role, claim)]
    best = max(claim for _, claim in apart or claimants)
    return [sheet for sheet, claim in apart or claimants if claim == best]


def _with_other_histories(chosen: list[Sheet], claimants: Sequence[Sheet], dialect: Dialect) -> list[Sheet]:
    """Dated shipments make one history, however they are spread over files and sheets."""
    histories = [sheet for sheet in claimants if not sheet.hidden and readable_role(sheet, dialect) == "scenarios"]
    return histories if any(sheet is chosen[0] for sheet in histories) else chosen


def _is_sure(role: str, claim: Evidence) -> bool:
    by_content_alone = claim == Evidence.CONTENT and role in ("scenarios", "current_schedule")
    return claim >= Evidence.WORD_IN_TITLE_AND_CONTENT or by_content_alone


def _lists_kinds(sheet: Sheet, lanes: Sheet | None, dialect: Dialect) -> bool:
    """Whether a sheet about vehicles lists kinds of them, and not, say, number plates."""
    if lanes and "vehicle" in columns_in(lanes, "lanes", dialect):
        return "name" in columns_in(sheet, "vehicles", dialect)
    needs_rates = not lanes or not {"cost", "capacity"} <= columns_in(lanes, "lanes", dialect)
    columns = columns_in(sheet, "vehicles", dialect, extended=needs_rates)
    return (len(columns) > 1 and "name" in columns) or (needs_rates and has_rates(sheet, dialect))
