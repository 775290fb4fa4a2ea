"""Calibration records, and each equipment's standing by its latest one."""

from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum

from gaugeline.kernel.calls import Call
from gaugeline.kernel.commits import Decision
from gaugeline.kernel.records import Record, Value
from gaugeline.kernel.shards import listing, shard_for
from gaugeline.ports.store import Key, Listing, Store
from gaugeline.quality import keys
from gaugeline.quality.filing import Filed, file_new, place_of, require
from gaugeline.quality.mentions import Mention, Topic
from gaugeline.quality.record import QualityRecord
from gaugeline.quality.refusals import IdTaken, Unacceptable
from gaugeline.quality.signed import Signed
from gaugeline.spc.recording import FURTHEST_AHEAD
from gaugeline.tenancy.signers import KeyScope


class Outcome(StrEnum):
    IN_TOLERANCE = "in_tolerance"
    OUT_OF_TOLERANCE = "out_of_tolerance"


class Standing(StrEnum):
    NEVER = "never"
    GOOD = "good"
    OVERDUE = "overdue"
    OUT_OF_TOLERANCE = "out_of_tolerance"


class Certificate(Value):
    equipment_id: str
    calibrated_at: datetime
    next_due_at: datetime
    result: Outcome

    def standing(self, now: datetime) -> Standing:
        """Of the equipment, if this is its latest."""
        if self.result is Outcome.OUT_OF_TOLERANCE:
            return Standing.OUT_OF_TOLERANCE
        return Standing.OVERDUE if self.next_due_at < now else Standing.GOOD


class Impact(Value):
    """What the host made of a failed calibration. `last_path` and `last_lot` are how far it has come."""

    since: datetime | None = None
    ncr_ids: tuple[str, ...] = ()
    lot_count: int = 0
    last_path: tuple[int, ...] = ()
    last_lot: str = ""
    finished: bool = False


class Calibration(QualityRecord):
    kind = "calibration_record"
    noun = "calibration record"
    id_member = "record_id"

    certificate: Certificate
    impact: Impact = Impact()

    @property
    def needs_assessment(self) -> bool:
        return self.certificate.result is Outcome.OUT_OF_TOLERANCE and not self.impact.finished


class Equipment(Record):
    """Its latest calibration, by the date of calibration and not of arrival."""

    kind = "equipment"

    record_id: str
    path: tuple[int, ...] = ()
    certificate: Certificate

    @property
    def position(self) -> str:
        return keys.position(self.certificate.next_due_at, self.record_id)

    def key(self, tenant: str) -> Key:
        return keys.equipment(tenant, self.certificate.equipment_id)

    def listings(self, tenant: str) -> tuple[Listing, ...]:
        shard = shard_for(keys.equipment_by_due_date(tenant), self.certificate.equipment_id)
        return (listing(shard, self.position),)


def standings(store: Store, tenant: str, equipment_ids: Iterable[str], now: datetime) -> dict[str, Standing]:
    """By one consistent read."""
    never = dict.fromkeys(equipment_ids, Standing.NEVER)
    known = Equipment.load_many(store, (keys.equipment(tenant, id) for id in never))
    return never | {each.certificate.equipment_id: each.certificate.standing(now) for each in known}


def file_calibration(call: Call, signed: Signed, id: str, certificate: Certificate) -> Filed[Calibration]:
    require(call, KeyScope.CALIBRATE)
    if certificate.calibrated_at > signed.at + FURTHEST_AHEAD:
        raise Unacceptable("The time is more than a day ahead. Check the sender's clock.", "calibrated_at")
    place, key = place_of(call), keys.equipment(call.tenant, certificate.equipment_id)

    def make(id: str) -> Decision[Calibration]:
        before = Equipment.load(call.store, key)
        if before and before.path and not call.caller.sees(before.path):
            raise IdTaken("Another Site has an equipment with this id.", "equipment_id")
        path = before.path if before and before.path else place
        calibration = Calibration(id=id, path=path, signed=signed, certificate=certificate)
        mention = Mention(
            topic=Topic.CALIBRATIONS_OF_EQUIPMENT,
            subject=certificate.equipment_id,
            at=certificate.calibrated_at,
            id=id,
            note=certificate.result,
        )
        records: list[Record] = [calibration, mention]
        if before is None or before.certificate.calibrated_at <= certificate.calibrated_at:
            revision = before.revision + 1 if before else 1
            records.append(Equipment(revision=revision, record_id=id, path=path, certificate=certificate))
        return Decision(calibration, [record.put(call.tenant) for record in records])

    return file_new(call, signed, Calibration, id, make, key)
