"""The rules for vehicles that need columns of their own in a MIP: limits on tours, and on changes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssnd.arrays import Floats
from ssnd.model import tours
from ssnd.model.timetable import Design, Timetable
from ssnd.model.tours import Trips


@dataclass(frozen=True, eq=False)
class SideRules:
    """The rows ``vehicles @ x + own @ v <= limit``, for some whole numbers `v` from 0 to `upper`."""

    vehicles: sparse.csr_array
    own: sparse.csr_array
    limit: Floats
    upper: Floats


def side_rules(table: Timetable, most: Design, long_tours: Sequence[Trips] | None) -> SideRules | None:
    """The rows for designs of at most `most` vehicles, if the instance has such rules.

    Only the `long_tours` may break a limit. With None, the rows must hold for every design, as a bound needs: then any
    of today's trips may do without a tour. That admits a few designs too many, so ask `Network.allows`.
    """
    parts = [_tours(table, most, long_tours)] if table.limited.any() else []
    parts += [] if table.most_changes is None else [_changes(table, table.most_changes)]
    if not parts:
        return None
    return SideRules(
        vehicles=sparse.vstack([part.vehicles for part in parts], format="csr"),
        own=sparse.block_diag([part.own for part in parts], format="csr"),
        limit=np.concatenate([part.limit for part in parts]),
        upper=np.concatenate([part.upper for part in parts]),
    )


def _tours(table: Timetable, most: Design, long_tours: Sequence[Trips] | None) -> SideRules:
    """A column for the vehicles on each tour. The design holds all their trips and waits, and no other such trips."""
    columns = [*tours.all_tours(table, most > 0), *(long_tours or ())]
    footprint, identity = tours.footprint(table, columns), sparse.eye_array(len(table), format="csr")
    held = np.flatnonzero(footprint.sum(axis=1))
    covered = np.flatnonzero(
        table.limited & ~table.waits & (most > 0) & ((table.today == 0) | (long_tours is not None))
    )
    return SideRules(
        vehicles=sparse.vstack([-identity[held], identity[covered]], format="csr"),
        own=sparse.vstack([footprint[held], -footprint[covered]], format="csr"),
        limit=np.zeros(len(held) + len(covered)),
        upper=np.array([most[list(trips)].min() for trips in columns], dtype=float),
    )


def _changes(table: Timetable, most_changes: int) -> SideRules:
    """A column for the vehicles taken off each of today's trips. The changes are the net gain, and twice those."""
    trips = np.flatnonzero(table.today * ~table.waits)
    today, identity = table.today[trips].astype(float), sparse.eye_array(len(table), format="csr")
    return SideRules(
        vehicles=sparse.vstack([-identity[trips], sparse.csr_array(1.0 * ~table.waits[None])], format="csr"),
        own=sparse.vstack(
            [-sparse.eye_array(len(trips)), sparse.csr_array(np.full((1, len(trips)), 2.0))], format="csr"
        ),
        limit=np.r_[-today, most_changes + today.sum()],
        upper=today,
    )
