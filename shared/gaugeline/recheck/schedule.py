"""What nobody asks for: resuming stalled requests, rechecking for CAPAs, and the daily round."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from itertools import count, groupby, islice

from gaugeline.kernel.calls import Services
from gaugeline.kernel.commits import write_all
from gaugeline.kernel.keys import tenant_of
from gaugeline.kernel.records import Record
from gaugeline.ports.queue import Queue, QueueUnavailable
from gaugeline.ports.store import Key, walk
from gaugeline.quality.capa import capas_awaiting_recheck
from gaugeline.recheck import keys
from gaugeline.recheck.accepting import Ticket, accept_from_schedule, places_of, send
from gaugeline.recheck.assessment import Span
from gaugeline.recheck.evidence import recheck_for
from gaugeline.recheck.records import MOST_STRATEGIES, USUAL_LOOKBACK_DAYS, Order, Pending
from gaugeline.recheck.working import give_up
from gaugeline.spc.characteristic import Characteristic
from gaugeline.spc.keys import tagged_daily

log = logging.getLogger(__name__)

_MOST_STALLS = 3
_LONGEST_OUTAGE = timedelta(days=1)


class ScheduleFailed(Exception):
    """Some duties are still due. The others were done."""


class _Round(Record):
    """Says that a day's rechecks have all been asked for."""

    kind = "daily_round"
    derived = True

    day: date
    until: int

    def key(self, tenant: str) -> Key:
        return keys.daily_round(self.day)

    def expiry(self) -> int:
        return self.until


class Schedule:
    """Runs may overlap or be cut short. `grace` lets a route queue its own request first."""

    def __init__(self, services: Services, queue: Queue, grace: timedelta) -> None:
        self._services, self._store, self._queue, self._grace = services, services.store, queue, grace

    def run(self) -> None:
        if not _all_done([self._resume_stalled, self._recheck_for_capas, self._daily_round]):
            raise ScheduleFailed

    def _resume_stalled(self) -> bool:
        spans = keys.due(self._services.clock.now() - self._grace)
        due = [item.key for span in spans for item in walk(self._store, span, 100)]
        return _all_done(partial(self._resume, key) for key in due)

    def _resume(self, key: Key) -> None:
        """The index trails, so the item itself says whether it is due."""
        tenant, now, pending = tenant_of(key), self._services.clock.now(), Pending.load(self._store, key)
        if pending is None or pending.due_at > now:
            return
        try:
            if pending.stalls < _MOST_STALLS:
                send(self._services, self._queue, tenant, pending)
                return
        except QueueUnavailable:
            if now - pending.due_at < _LONGEST_OUTAGE:
                raise
        for batch in pending.open_batches:
            give_up(self._services, Ticket(tenant=tenant, request_id=pending.request_id, batch=batch))

    def _recheck_for_capas(self) -> bool:
        due = list(capas_awaiting_recheck(self._services))
        return _all_done(partial(recheck_for, self._services, self._queue, *each) for each in due)

    def _daily_round(self) -> bool:
        now = self._services.clock.now()
        if self._store.get(keys.daily_round(now.date())):
            return True
        window = Span(start=now - timedelta(days=USUAL_LOOKBACK_DAYS), end=now)
        order = Order(window=window, reason="daily", dry_run=False)
        tagged = (item for span in tagged_daily() for item in walk(self._store, span))
        is_whole = _all_done(
            partial(self._ask_daily, tenant, order, map(Characteristic.of, items))
            for tenant, items in groupby(tagged, lambda item: tenant_of(item.key))
        )
        if is_whole:
            mark = _Round(day=now.date(), until=int((now + timedelta(days=2)).timestamp()))
            write_all(self._services, [mark.put("", unconditional=True)])
        return is_whole

    def _ask_daily(self, tenant: str, order: Order, tagged: Iterator[Characteristic]) -> None:
        for part in count():
            if not (places := places_of(islice(tagged, MOST_STRATEGIES))):
                return
            # What could not be queued is on record, and will be resumed.
            with suppress(QueueUnavailable):
                occasion = ["daily", order.window.end.date().isoformat(), str(part)]
                accept_from_schedule(self._services, self._queue, tenant, occasion, order, places)


def _all_done(duties: Iterable[Callable[[], bool | None]]) -> bool:
    """One that fails stops no other."""
    is_whole = True
    for duty in duties:
        try:
            is_whole &= duty() is not False
        except Exception:
            log.exception("A duty of the recheck schedule failed")
            is_whole = False
    return is_whole
