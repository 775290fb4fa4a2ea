"""What people do with NCRs and CAPAs: opening them, and taking them step by step to their close."""

from collections.abc import Sequence
from datetime import datetime

from gaugeline.kernel.calls import Call
from gaugeline.kernel.commits import Decision
from gaugeline.kernel.records import Record, Value
from gaugeline.kernel.refusals import NotFound, TooLarge
from gaugeline.quality.capa import Capa, CapaChange
from gaugeline.quality.defects import Defect
from gaugeline.quality.filing import Filed, file_change, file_new, place_of, require
from gaugeline.quality.holds import Hold, read_holds
from gaugeline.quality.ncr import LOTS_IN_A_COMMIT, SERIOUS, Ncr, NcrChange, writes_of
from gaugeline.quality.record import ROOMY_KB, Severity
from gaugeline.quality.refusals import UnknownReference
from gaugeline.quality.results import Result
from gaugeline.quality.signed import Signed
from gaugeline.spc.chart_state import find_state
from gaugeline.tenancy.signers import KeyScope


class Nonconformance(Value):
    """With no `lot_ids`, its lots are those of its evidence."""

    severity: Severity
    lot_ids: tuple[str, ...] = ()
    result_ids: tuple[str, ...] = ()
    defect_ids: tuple[str, ...] = ()


class Remedy(Value):
    opened_at: datetime | None = None
    ncr_ids: tuple[str, ...] = ()
    supersedes: str | None = None


def open_ncr(
    call: Call, signed: Signed, id: str | None, found: Nonconformance, start: NcrChange
) -> Filed[Ncr]:
    """An envelope that brings a disposition or a closure takes those steps at once."""
    require(call, KeyScope.NCR_OPEN)
    if start.steps:
        require(call, KeyScope.QUALITY_MANAGER)
    path = place_of(call)

    def make(id: str) -> Decision[Ncr]:
        results = Result.referred_to(call, found.result_ids, "evidence_inspection_ids")
        defects = Defect.referred_to(call, found.defect_ids, "evidence_defect_ids")
        lots = [*(result.inspection.lot_id for result in results), *(defect.lot_id for defect in defects)]
        ncr = Ncr(
            id=id,
            path=path,
            signed=signed,
            severity=found.severity,
            lot_ids=tuple(dict.fromkeys(found.lot_ids or lots)),
            result_ids=found.result_ids,
            attended_at=signed.at,
        ).after(start, signed.at)
        return Decision(ncr, writes_of(call.store, call.tenant, [ncr], _holds_taken_over(call, ncr, results)))

    return file_new(call, signed, Ncr, id, make)


def change_ncr(call: Call, signed: Signed, id: str, change: NcrChange) -> Filed[Ncr]:
    _require_for_change(call, is_decision=bool(change.steps) or change.capa_required is not None)

    def apply(ncr: Ncr) -> Decision[Ncr]:
        ncr = ncr.after(change, signed.at)
        if not change.steps:
            _require_room(ncr)
        return Decision(ncr, writes_of(call.store, call.tenant, [ncr]))

    return file_change(call, signed, Ncr, id, apply)


def open_capa(call: Call, signed: Signed, id: str | None, remedy: Remedy, start: CapaChange) -> Filed[Capa]:
    require(call, KeyScope.NCR_OPEN)
    if start.effectiveness_result:
        require(call, KeyScope.QUALITY_MANAGER)
    path = place_of(call)

    def make(id: str) -> Decision[Capa]:
        _check_characteristics(call, start.characteristic_ids or (), path)
        capa = Capa(
            id=id, path=path, signed=signed, opened_at=remedy.opened_at or signed.at, ncr_ids=remedy.ncr_ids
        ).after(start)
        ncrs = Ncr.referred_to(call, remedy.ncr_ids, "for_ncr_ids")
        records: list[Record] = [capa, *(ncr.revised(capa_ids=(*ncr.capa_ids, id)) for ncr in ncrs)]
        if remedy.supersedes:
            [earlier] = Capa.referred_to(call, [remedy.supersedes], "supersedes")
            records.append(earlier.revised(successor_id=id))
        return Decision(capa, [record.put(call.tenant) for record in records])

    return file_new(call, signed, Capa, id, make)


def change_capa(call: Call, signed: Signed, id: str, change: CapaChange) -> Filed[Capa]:
    _require_for_change(call, is_decision=bool(change.steps))

    def apply(capa: Capa) -> Decision[Capa]:
        _check_characteristics(call, change.characteristic_ids or (), capa.path)
        before, capa = capa.status, capa.after(change)
        if capa.status is before:
            _require_room(capa)
        return Decision(capa, [capa.put(call.tenant)])

    return file_change(call, signed, Capa, id, apply)


def _holds_taken_over(call: Call, ncr: Ncr, evidence: Sequence[Result]) -> list[Hold]:
    """From failures that have no NCR yet, so that one whose follow-up was lost can still be released."""
    waiting = {result.id for result in evidence if result.has_failed and result.ncr_id is None}
    lots = ncr.lot_ids[:LOTS_IN_A_COMMIT] if waiting and ncr.severity in SERIOUS else ()
    return [hold.without(Result.kind, *waiting) for hold in read_holds(call.store, call.tenant, lots)]


def _require_for_change(call: Call, *, is_decision: bool) -> None:
    if is_decision:
        require(call, KeyScope.QUALITY_MANAGER)
    else:
        require(call, KeyScope.QUALITY_MANAGER, KeyScope.NCR_OPEN)


def _require_room(record: Ncr | Capa) -> None:
    if not record.has_room:
        raise TooLarge(
            f"With this change the {record.noun}'s history would pass {ROOMY_KB} KB, "
            "and leave no room to close it.",
            "body",
        )


def _check_characteristics(call: Call, ids: Sequence[int], place: tuple[int, ...]) -> None:
    """They must lie in the CAPA's own Site, since its readers will see their figures."""
    for id in ids:
        try:
            path = find_state(call, id).setup.path
        except NotFound:
            raise UnknownReference(f"There is no characteristic {id}.", "characteristic_ids") from None
        if path[: len(place)] != place:
            raise UnknownReference(f"Characteristic {id} is not in this CAPA's Site.", "characteristic_ids")
