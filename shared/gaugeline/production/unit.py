"""A unit: where it is on its route, and whether it may move."""

from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from enum import StrEnum
from functools import cache, partial

from gaugeline.kernel.calls import Call
from gaugeline.kernel.records import Value
from gaugeline.ports.store import Key, Listing
from gaugeline.production import keys
from gaugeline.production.lines import Sited
from gaugeline.production.refusals import Guard, Stopped
from gaugeline.production.run import Run, RunStatus, find_run


class UnitStatus(StrEnum):
    QUEUED = "QUEUED"
    IN_STATION = "IN_STATION"
    DONE = "DONE"
    OUT_FAILED = "OUT_FAILED"
    ON_HOLD = "ON_HOLD"
    SCRAPPED = "SCRAPPED"


_KEPT_OUT = {
    UnitStatus.IN_STATION: (Guard.UNIT_ALREADY_IN_STATION, "is in a station. Track it out first"),
    UnitStatus.DONE: (Guard.UNIT_ALREADY_DONE, "has finished its route. Check the serial number"),
    UnitStatus.OUT_FAILED: (Guard.UNIT_OUT_FAILED, "failed its step. It needs a disposition"),
    UnitStatus.ON_HOLD: (Guard.UNIT_ON_HOLD, "is on hold. It needs a disposition"),
    UnitStatus.SCRAPPED: (Guard.UNIT_SCRAPPED, "is scrapped. Take it off the line"),
}


class Visit(Value):
    """A stay at a station. `number` is its track's place in the unit's history."""

    number: int
    station_code: str
    equipment_id: str | None = None
    in_at: datetime
    in_by: str


class Unit(Sited):
    """`started_in` never changes. `before_hold` is what a release gives back."""

    kind = "mes_unit"

    sn: str
    wo_no: str
    run_no: str
    first_run_no: str
    started_in: str
    status: UnitStatus
    step_no: int
    visit: Visit | None = None
    before_hold: UnitStatus | None = None
    entries: int = 0

    @classmethod
    def unstarted(cls, sn: str, run: Run) -> "Unit":
        return cls(
            revision=0,
            sn=sn,
            path=run.path,
            wo_no=run.wo_no,
            run_no=run.run_no,
            first_run_no=run.lineage[0],
            started_in=run.run_no,
            status=UnitStatus.QUEUED,
            step_no=run.first_step_no,
        )

    @property
    def is_new(self) -> bool:
        return self.revision == 0

    def key(self, tenant: str) -> Key:
        return keys.unit(tenant, self.sn)

    def listings(self, tenant: str) -> tuple[Listing, ...]:
        spans = [keys.units_from(tenant, self.first_run_no)]
        spans += [keys.units_in(tenant, self.visit.station_code)] if self.visit else []
        return tuple(keys.listed(span, self.sn) for span in spans)

    def require_queued(self) -> None:
        if self.status is not UnitStatus.QUEUED:
            guard, why = _KEPT_OUT[self.status]
            raise Stopped(guard, f"Unit {self.sn} {why}.")

    def as_seen_from(self, run: Run) -> "Unit":
        """A board's decision rewrites no unit, so it is one transaction for a run of any size.

        A unit is read through it instead: taken over by a rework run, or scrapped with its run.
        """
        unit = self
        if unit.status is not UnitStatus.SCRAPPED and unit.run_no in run.forebears:
            unit = unit.at_rest(UnitStatus.QUEUED).but(run_no=run.run_no, step_no=run.first_step_no)
        if unit.run_no == run.run_no and run.status is RunStatus.SCRAPPED:
            unit = unit.at_rest(UnitStatus.SCRAPPED)
        return unit

    def at_rest(self, status: UnitStatus) -> "Unit":
        return self.but(status=status, visit=None, before_hold=None)


def _as_it_stands(unit: Unit, run_named: Callable[[str], Run]) -> tuple[Unit, Run]:
    run = run_named(unit.run_no)
    while run.rework_run_no and unit.status is not UnitStatus.SCRAPPED:
        run = run_named(run.rework_run_no)
    return unit.as_seen_from(run), run


def as_they_stand(call: Call, units: Iterable[Unit]) -> Iterator[tuple[Unit, Run]]:
    """Those that the caller sees, each with its present run."""
    run_named = cache(partial(find_run, call))
    return (_as_it_stands(unit, run_named) for unit in units if call.caller.sees(unit.path))


def read_units(call: Call, serials: Iterable[str]) -> dict[str, Unit]:
    stored = Unit.load_many(call.store, (keys.unit(call.tenant, sn) for sn in serials))
    return {unit.sn: unit for unit in stored}


def find_unit(call: Call, sn: str) -> tuple[Unit, Run]:
    unit = Unit.load(call.store, keys.unit(call.tenant, sn))
    if unit is None or not call.caller.sees(unit.path):
        raise no_such_unit(sn)
    return _as_it_stands(unit, partial(find_run, call))


def no_such_unit(sn: str) -> Stopped:
    return Stopped(Guard.UNIT_NOT_FOUND, f"There is no unit {sn}. A unit exists from its first track-in.")
