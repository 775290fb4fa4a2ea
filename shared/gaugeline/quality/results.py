"""Inspection results. Each is judged against its plan, and one that fails holds its lot at once."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum

from gaugeline.kernel.calls import Call
from gaugeline.kernel.commits import Decision
from gaugeline.kernel.keys import shard_of
from gaugeline.kernel.records import Record, Value
from gaugeline.kernel.shards import listing
from gaugeline.ports.store import Listing
from gaugeline.quality import keys, refusals
from gaugeline.quality.filing import Filed, file_new, place_of, require
from gaugeline.quality.holds import Cause, read_holds
from gaugeline.quality.mentions import Mention, Topic
from gaugeline.quality.plans import Checkpoint, Plan, PlanStatus
from gaugeline.quality.record import QualityRecord
from gaugeline.quality.signed import Signed
from gaugeline.tenancy.signers import KeyScope

MAX_EQUIPMENT = 50
"""In one result. Each takes a write of its commit."""


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"


class Observation(Value):
    """`value` is None where it was no number."""

    checkpoint_id: str
    value: float | None = None
    unit: str | None = None
    verdict: Verdict | None = None


class Inspection(Value):
    plan_id: str
    lot_id: str
    verdict: Verdict
    measured_at: datetime | None = None
    equipment_ids: tuple[str, ...] = ()
    corrects: str | None = None


class Result(QualityRecord):
    """What was submitted never changes. The host notes beside it its NCR and what corrected it."""

    kind = "inspection_result"
    noun = "inspection result"
    id_member = "result_id"
    id_prefix = "res_"
    shelves = ("0", "1", "2", "3")

    inspection: Inspection
    plan_revision: int
    failed_checkpoints: tuple[str, ...] = ()
    ncr_id: str | None = None
    corrected_by: tuple[str, ...] = ()

    @property
    def shelf(self) -> str:
        """No list tells them apart: they only spread the busiest kind further. The id picks the shard."""
        return self.shelves[shard_of(self.inspection.lot_id, len(self.shelves))]

    @property
    def has_failed(self) -> bool:
        return self.inspection.verdict is Verdict.FAIL

    def other_listing(self, tenant: str) -> Listing:
        return listing(keys.folder(tenant, self.kind, self.inspection.lot_id), self.position)


def submit_result(
    call: Call, signed: Signed, id: str | None, inspection: Inspection, observations: Sequence[Observation]
) -> Filed[Result]:
    require(call, KeyScope.INSPECT)
    if len(inspection.equipment_ids) > MAX_EQUIPMENT:
        raise refusals.Unacceptable(f"A result names {MAX_EQUIPMENT} equipment ids at most.", "observations")
    path, lot = place_of(call), inspection.lot_id

    def make(id: str) -> Decision[Result]:
        [plan] = Plan.referred_to(call, [inspection.plan_id], "plan_id")
        result = Result(
            id=id,
            path=path,
            signed=signed,
            inspection=inspection,
            plan_revision=plan.revision,
            failed_checkpoints=judge(plan, observations, inspection.verdict),
        )
        at = inspection.measured_at or signed.at
        records: list[Record] = [result]
        records += [
            Mention(topic=Topic.USES_OF_EQUIPMENT, subject=equipment, at=at, id=id, note=lot, path=path)
            for equipment in inspection.equipment_ids
        ]
        if inspection.corrects:
            [original] = Result.referred_to(call, [inspection.corrects], "corrects")
            records.append(original.revised(corrected_by=(*original.corrected_by, id)))
        if result.has_failed:
            [hold] = read_holds(call.store, call.tenant, [lot])
            records.append(hold.because_of(Cause(kind=Result.kind, id=id, path=path)).revised())
        return Decision(result, [record.put(call.tenant) for record in records])

    turn = keys.hold(call.tenant, lot) if inspection.verdict is Verdict.FAIL else None
    return file_new(call, signed, Result, id, make, turn)


def judge(plan: Plan, observations: Sequence[Observation], verdict: Verdict) -> tuple[str, ...]:
    """The checkpoints that failed. A claim that the plan contradicts is refused."""
    if plan.status is PlanStatus.WITHDRAWN:
        raise refusals.PlanNotInForce(f"The plan {plan.id!r} was withdrawn.", "plan_id")
    checkpoints = {checkpoint.id: checkpoint for checkpoint in plan.checkpoints}
    failed = []
    for place, seen in enumerate(observations):
        field = f"observations[{place}]"
        if seen.checkpoint_id not in checkpoints:
            raise refusals.UnknownCheckpoint(
                f"The plan {plan.id!r} has no checkpoint {seen.checkpoint_id!r}.", f"{field}.checkpoint_id"
            )
        if _fails(checkpoints[seen.checkpoint_id], seen, verdict, field):
            failed.append(seen.checkpoint_id)
    if failed and verdict is Verdict.PASS:
        raise refusals.VerdictContradicted(
            f"The verdict is pass, and checkpoint {failed[0]} failed.", "verdict"
        )
    return tuple(dict.fromkeys(failed))


def _fails(checkpoint: Checkpoint, seen: Observation, overall: Verdict, field: str) -> bool:
    if seen.unit and checkpoint.unit and seen.unit != checkpoint.unit:
        raise refusals.WrongUnit(
            f"Checkpoint {checkpoint.id} is measured in {checkpoint.unit}, not {seen.unit}.", f"{field}.unit"
        )
    if seen.verdict is Verdict.FAIL:
        return True
    if checkpoint.nominal is None:
        if seen.verdict is None:
            raise refusals.Unacceptable(f"Checkpoint {checkpoint.id} needs a verdict.", f"{field}.verdict")
        return False
    if seen.value is None:
        raise refusals.Unacceptable(f"Checkpoint {checkpoint.id} needs a number.", f"{field}.value")
    excess = checkpoint.excess(seen.value)
    if excess and (seen.verdict or overall) is Verdict.PASS:
        raise refusals.OutOfTolerance(f"checkpoint {checkpoint.id} {excess}", f"{field}.value")
    return excess is not None
