"""The lists of quality records. Filters compose: the narrowest picks the range, and the rest sift it."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import TypeVar

from gaugeline.kernel.calls import Call
from gaugeline.kernel.keys import time_bounds
from gaugeline.kernel.shards import shards_of
from gaugeline.quality import keys
from gaugeline.quality.calibrations import Calibration, Equipment
from gaugeline.quality.capa import Capa, CapaStatus
from gaugeline.quality.defects import Defect
from gaugeline.quality.findings import Finding, FindingStatus
from gaugeline.quality.mentions import Mention, Topic
from gaugeline.quality.ncr import Ncr, NcrStatus
from gaugeline.quality.paging import Asked, Page, Source, looked_up, page_of, ranges
from gaugeline.quality.plans import Plan, PlanStatus
from gaugeline.quality.record import QualityRecord, Severity
from gaugeline.quality.results import Result

Q = TypeVar("Q", bound=QualityRecord)


def list_plans(call: Call, asked: Asked, status: PlanStatus) -> Page[Plan]:
    return _page(call, asked, Plan, [status], _shelves(call, Plan, status))


def list_results(call: Call, asked: Asked, lot_id: str | None) -> Page[Result]:
    source = _folder(call, Result, lot_id) if lot_id else _shelves(call, Result)
    return _page(call, asked, Result, [lot_id], source)


def list_defects(
    call: Call, asked: Asked, lot_id: str | None, category: str | None, severity: Severity | None
) -> Page[Defect]:
    def admits(defect: Defect) -> bool:
        return category in (None, defect.category) and severity in (None, defect.severity)

    source = _folder(call, Defect, lot_id) if lot_id else _shelves(call, Defect, severity)
    return _page(call, asked, Defect, [lot_id, category, severity], source, admits)


def list_calibrations(call: Call, asked: Asked, equipment_id: str | None) -> Page[Calibration]:
    topic = Topic.CALIBRATIONS_OF_EQUIPMENT
    source = (
        _mentioned(call, Calibration, topic, equipment_id) if equipment_id else _shelves(call, Calibration)
    )
    return _page(call, asked, Calibration, [equipment_id], source)


def calibrations_due(call: Call, asked: Asked, within: str, until: datetime) -> Page[Calibration]:
    """Each equipment's latest record, soonest first. `within` is the window as the client wrote it."""
    span = keys.equipment_by_due_date(call.tenant)._replace(high=time_bounds(None, until)[1])
    equipment = ranges(call, Equipment, shards_of(span))

    def ids(after: str | None, backwards: bool) -> Iterator[tuple[str, str]]:
        return ((position, each.record_id) for position, each in equipment(after, backwards))

    return _page(call, asked, Calibration, ["due", within], _records(call, Calibration, ids))


def list_ncrs(call: Call, asked: Asked, lot_id: str | None, status: NcrStatus | None) -> Page[Ncr]:
    source = _mentioned(call, Ncr, Topic.NCRS_OF_LOT, lot_id) if lot_id else _shelves(call, Ncr, status)
    return _page(call, asked, Ncr, [lot_id, status], source, lambda ncr: status in (None, ncr.status))


def list_capas(call: Call, asked: Asked, ncr_id: str | None, status: CapaStatus | None) -> Page[Capa]:
    def of_the_ncr(after: str | None, backwards: bool) -> list[tuple[str, Capa]]:
        ncr = Ncr.read(call.store, call.tenant, ncr_id or "")
        capas = Capa.read_many(call.store, call.tenant, ncr.capa_ids if ncr else ())
        capas.sort(key=lambda capa: capa.position, reverse=backwards)
        entries = [(capa.position, capa) for capa in capas]
        return [each for each in entries if not after or (each[0] < after if backwards else each[0] > after)]

    source = of_the_ncr if ncr_id else _shelves(call, Capa, status)
    return _page(call, asked, Capa, [ncr_id, status], source, lambda capa: status in (None, capa.status))


def list_findings(
    call: Call, asked: Asked, audit_id: str | None, status: FindingStatus | None
) -> Page[Finding]:
    source = _folder(call, Finding, audit_id) if audit_id else _shelves(call, Finding, status)
    return _page(call, asked, Finding, [audit_id, status], source, lambda each: status in (None, each.status))


def _page(
    call: Call,
    asked: Asked,
    shape: type[Q],
    filters: list[str | None],
    source: Source[Q],
    admits: Callable[[Q], bool] = lambda _: True,
) -> Page[Q]:
    def is_listed(record: Q) -> bool:
        return record.is_seen_by(call.caller) and admits(record)

    return page_of(call, asked, [shape.kind, *filters], source, is_listed, lambda record: record.weight)


def _shelves(call: Call, shape: type[Q], only: str | None = None) -> Source[Q]:
    names = [only] if only else shape.shelves
    shelves = (keys.shelf(call.tenant, shape.kind, name) for name in names)
    return ranges(call, shape, [shard for shelf in shelves for shard in shards_of(shelf)])


def _folder(call: Call, shape: type[Q], owner: str) -> Source[Q]:
    return ranges(call, shape, [keys.folder(call.tenant, shape.kind, owner)])


def _mentioned(call: Call, shape: type[Q], topic: Topic, subject: str) -> Source[Q]:
    mentions = ranges(call, Mention, [keys.mentions(call.tenant, topic, subject)])

    def ids(after: str | None, backwards: bool) -> Iterator[tuple[str, str]]:
        return ((position, mention.id) for position, mention in mentions(after, backwards))

    return _records(call, shape, ids)


def _records(call: Call, shape: type[Q], ids: Source[str]) -> Source[Q]:
    return looked_up(
        ids, lambda some: {each.id: each for each in shape.read_many(call.store, call.tenant, some)}
    )
