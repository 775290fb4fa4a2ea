"""Finding the units that sat in a station all through a period, and so neither entered nor left in it.

Stays are listed by class of length, so a search looks back no further than its class's longest.
"""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from gaugeline.kernel.calls import Call
from gaugeline.kernel.pages import Period
from gaugeline.ports.store import Delete, Range, Write, walk
from gaugeline.production import keys
from gaugeline.production.history import Disposition, Touch, Track, UnitDecision
from gaugeline.production.run import find_run

_SHORT = timedelta(hours=1)
"""Most stays are no longer. They keep no entry, since the touch of their leaving is near enough to find."""

_OPEN = "open"
_LONGEST = {"day": timedelta(days=1), "month": timedelta(days=31), "longer": timedelta.max}
_EARLIEST = datetime.min.replace(tzinfo=UTC)


class Stay(Touch):
    """`at` is its beginning. One that a disposition or the board ended stays listed as open."""

    kind = "mes_stay"

    length: str
    out_at: datetime | None = None

    def listed_in(self, tenant: str, toucher: keys.Toucher, name: str) -> Range:
        return keys.stays(tenant, toucher, name, self.length, Period())


def stays_of(track: Track) -> list[Stay]:
    """One, or none for a short stay that has ended."""
    if track.out_at is None:
        return [_stay(track, _OPEN)]
    if (lasted := track.out_at - track.in_at) <= _SHORT:
        return []
    return [_stay(track, next(length for length, longest in _LONGEST.items() if lasted <= longest))]


def _stay(track: Track, length: str) -> Stay:
    return Stay(**dict(track.touch(track.in_at)), length=length, out_at=track.out_at)


def stay_writes(tenant: str, track: Track, *, was_open: bool) -> list[Write]:
    writes: list[Write] = [Delete(_stay(track, _OPEN).key(tenant))] if was_open else []
    return [*writes, *(stay.put(tenant, unconditional=True) for stay in stays_of(track))]


def inside_throughout(call: Call, toucher: keys.Toucher, name: str, period: Period) -> Iterator[Touch]:
    """Each as the touch of its entering. Some that left within the period may be among them."""
    start, end = period.start, period.end
    if start is None or start > call.clock.now():
        return

    def begun_within(length: str, longest: timedelta) -> Iterator[Stay]:
        begun = Period(start - min(longest, start - _EARLIEST), start)
        return Stay.walk(call.store, keys.stays(call.tenant, toucher, name, length, begun))

    # The open ones first: one that ends meanwhile is then found among those that have ended.
    for stay in begun_within(_OPEN, timedelta.max):
        if call.caller.sees(stay.path) and (_end_of(call, stay) or start) >= start:
            yield stay
    if end and end - start < _SHORT:
        soon_after = keys.touches(call.tenant, toucher, name, Period(end, start + _SHORT))
        for touch in Touch.walk(call.store, soon_after):
            if touch.in_at and touch.in_at < start:
                yield touch.but(at=touch.in_at)
    for length, longest in _LONGEST.items():
        yield from (stay for stay in begun_within(length, longest) if stay.out_at and stay.out_at >= start)


def _end_of(call: Call, stay: Stay) -> datetime | None:
    """Of one that is listed as open. None while the unit is still there."""
    for item in walk(call.store, keys.history(call.tenant, stay.sn)):
        if item.kind == Track.kind:
            if (track := Track.of(item)).number == stay.number and track.out_at:
                return track.out_at
        elif (entry := Disposition.of(item)).decision in (UnitDecision.SCRAP, UnitDecision.REWORK) and (
            entry.number > stay.number and entry.run_no == stay.run_no
        ):
            return entry.at
    return find_run(call, stay.run_no).ended_at
