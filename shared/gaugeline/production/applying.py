"""One transaction's worth of an event's units."""

from collections.abc import Sequence

from gaugeline.kernel.calls import Call
from gaugeline.kernel.commits import ROOM_IN_A_COMMIT, Decision
from gaugeline.ports.store import MAX_COMMIT_BYTES, Conflict, Write
from gaugeline.production.charting import chart_writes
from gaugeline.production.event import EventStatus, IngestEvent, Passage
from gaugeline.production.headcount import recount
from gaugeline.production.lots import Lots
from gaugeline.production.moving import Move, entering, leaving, not_authorized, starting
from gaugeline.production.order import read_allowance
from gaugeline.production.refusals import Stopped
from gaugeline.production.resolving import unit_at
from gaugeline.production.route import RouteVersion
from gaugeline.production.unit import Unit, read_units

_BESIDE_THE_UNITS = 5
"""The event, its raw text, the run, the allowance and a headcount."""


def next_chunk(call: Call, event: IngestEvent, lots: Lots, version: RouteVersion) -> Decision[IngestEvent]:
    """A unit that somebody else has moved since the event was admitted is skipped, and the event says so."""
    assert event.passage
    run, start = lots.run, event.position
    serials = event.serials[start:] if run.has_ended else event.serials[start:][: _room(event.passage, lots)]
    stored = read_units(call, serials)
    moves, skipped = [], list(event.skipped)
    for at, sn in enumerate(serials, start):
        try:
            if run.has_ended:
                raise not_authorized(run)
            moves.append(
                _passing(unit_at(stored.get(sn), sn, run, version, event.passage.step_no), event, version)
            )
        except Stopped as stopped:
            if start == 0:
                raise Conflict from stopped  # Nothing is written yet, so the whole event is judged again.
            skipped.append((at, stopped.guard.name))
    unused = event.reserved - sum(move.before.is_new for move in moves)
    is_last = start + len(serials) == len(event.serials)
    after = event.revised(
        status=EventStatus.RECEIVED if is_last else EventStatus.APPLYING,
        position=start + len(serials),
        reserved=0 if is_last else unused,
        skipped=tuple(skipped),
    )
    writes = [after.put(call.tenant), *_reserving(call, event, unused if is_last else 0)]
    if not run.has_ended:
        opened = after.is_partly_applied - event.is_partly_applied
        writes += [*_moving(call, event, moves, opened), starting(call, run, moves), *lots.unchanged]
    return Decision(after, writes)


def _room(passage: Passage, lots: Lots) -> int:
    """A unit takes three places and a sample two. A chart takes two more, for its state and its subgroup."""
    charted = sum(bool(value.characteristic_id) for value in passage.outcome.data)
    by_count = (ROOM_IN_A_COMMIT - _BESIDE_THE_UNITS - len(lots.unchanged) - 2 * charted) // (3 + 2 * charted)
    return min(by_count, MAX_COMMIT_BYTES // 2 // len(passage.model_dump_json().encode()))


def _passing(unit: Unit, event: IngestEvent, version: RouteVersion) -> Move:
    """In and out at once."""
    assert event.passage
    at, by = event.occurred_at, event.received_by
    inside = entering(unit, version.step(unit.step_no), event.passage.station, at, by).after
    _, after, track = leaving(inside, version, event.passage.outcome, at, by)
    return Move(unit, after.but(revision=inside.revision), track.but(revision=1, event_id=event.id))


def _reserving(call: Call, event: IngestEvent, given_back: int) -> list[Write]:
    """The first transaction takes the order's room for all new units, so a batch cannot run out half-way."""
    if event.position == 0 and event.reserved:
        return [read_allowance(call, event.wo_no).starting(event.reserved - given_back).put(call.tenant)]
    if given_back:
        allowance = read_allowance(call, event.wo_no)
        return [allowance.revised(started=allowance.started - given_back).put(call.tenant)]
    return []


def _moving(call: Call, event: IngestEvent, moves: Sequence[Move], opened: int) -> list[Write]:
    return [
        *(write for move in moves for write in move.writes(call.tenant)),
        *recount(call, [(move.before, move.after) for move in moves], event.run_no, opened),
        *chart_writes(call, [move.track for move in moves], event.occurred_at),
    ]
