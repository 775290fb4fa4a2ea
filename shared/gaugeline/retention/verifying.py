"""Proving that the archive is whole: by the public key alone, and further against the store."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from gaugeline.kernel.keys import tenant_of
from gaugeline.kernel.signing import PublicKey
from gaugeline.ports.archive import Archive, Archived
from gaugeline.ports.payloads import Payloads
from gaugeline.ports.store import FORMAT, Item, Origin, Store
from gaugeline.production.event import IngestEvent
from gaugeline.production.raw_events import LARGEST_IN_AN_ITEM, LOST, RawObject
from gaugeline.retention.lines import item_of
from gaugeline.retention.seals import Seal
from gaugeline.retention.segments import (
    BadSegment,
    Segment,
    digest_of,
    folder_of,
    name_of,
    parse_name,
    unseal,
)
from gaugeline.spc.violation import Violation

# Until it is acknowledged a violation follows from its sample, so its first revision is not archived.
_DERIVED_AT_FIRST = {Violation.kind}


@dataclass(frozen=True)
class SoundSegment:
    entry: Archived
    content: bytes
    segment: Segment


class ChainReader:
    """Reads each segment once, however often it is asked, and notes every break in `faults`."""

    def __init__(self, archive: Archive, keys: Sequence[PublicKey]) -> None:
        self._archive = archive
        self._keys = keys
        self._last_numbers: dict[str, int] = {}
        self.digests: dict[str, str | None] = {}
        self.tenants: set[str] = set()
        self.faults: list[str] = []
        self.damaged: set[str] = set()

    def note_fault(self, name: str, words: str) -> None:
        self.faults.append(f"{name} {words}")
        self.damaged.add(name)

    def new_segments(self) -> Iterator[SoundSegment]:
        for entry in self._archive.entries():
            if entry.name not in self.digests:
                self.digests[entry.name] = None
                try:
                    yield self._read(entry)
                except BadSegment as fault:
                    self.note_fault(entry.name, str(fault))

    def _read(self, entry: Archived) -> SoundSegment:
        if (place := parse_name(entry.name)) is None:
            raise BadSegment("is not a segment")
        folder, number = place
        if (first_missing := self._last_numbers.get(folder, 0) + 1) < number:
            others = number - first_missing - 1
            more = f", and so are the {others} after it" if others else ""
            self.note_fault(name_of(folder, first_missing), f"is missing{more}")
        self._last_numbers[folder] = number
        if entry.hidden:
            self.note_fault(entry.name, "was deleted or written over; its locked version is checked here")
        content = self._archive.read(entry)
        segment = unseal(content, self._keys)
        if (folder_of(segment.header.tenant), segment.header.number) != place:
            raise BadSegment("was put in the place of another segment")
        self.digests[entry.name] = digest_of(content)
        if self.digests.get(name_of(folder, number - 1)) not in (None, segment.header.previous):
            raise BadSegment("does not follow the segment before it: one of the two was replaced")
        self.tenants.add(segment.header.tenant)
        return SoundSegment(entry, content, segment)


class Audit:
    """It keeps two short digests for each revision, and no record, so a large archive fits in memory."""

    def __init__(self, archive: Archive, keys: Sequence[PublicKey]) -> None:
        self._archive, self._keys = archive, keys
        self.chains = ChainReader(archive, keys)
        self.faults = self.chains.faults
        self.unsealed: list[Item] = []
        self.raw_events: set[RawObject] = set()
        self._contents: dict[int, int] = {}

    @property
    def revisions(self) -> int:
        return len(self._contents)

    def check_chains(self) -> None:
        for sound in self.chains.new_segments():
            items = [item_of(line) for line in sound.segment.lines]
            # A sealer passes on what a later release wrote, under its own format.
            if (newest := max((item.format for item in items), default=FORMAT)) > FORMAT:
                words = f"holds a record of format {newest}, and this release knows {FORMAT}"
                self.chains.note_fault(sound.entry.name, words)
            for item in items:
                if self._contents.setdefault(_identity(item), _content(item)) != _content(item):
                    self.chains.note_fault(sound.entry.name, f"gives a second account of {_describe(item)}")
                if item.kind == IngestEvent.kind and item.revision == 1 and item.format <= FORMAT:
                    self._note_raw_event(tenant_of(item.key), IngestEvent.of(item))

    def check_raw_events(self, payloads: Payloads) -> None:
        """Those that lie beside the archive, against the digests that it holds."""
        lost = (each for each in sorted(self.raw_events) if each.read(payloads) is None)
        self.faults += [f"the raw event {each.name} {LOST}" for each in lost]

    def check_store(self, store: Store) -> None:
        """Leaves in `unsealed` the store's revisions that the archive lacks so far."""
        # Only what was sealed before the scan began is sure to be in it.
        seals, unmatched = [], set(self._contents)
        for item in store.scan():
            if item.kind == Seal.kind:
                seals.append((tenant_of(item.key), Seal.of(item)))
            elif item.origin is not Origin.DERIVED:
                self._check_record(item)
                unmatched.difference_update(
                    _identity(item._replace(revision=n + 1)) for n in range(item.revision)
                )
        self._name_what_the_store_lacks(unmatched)
        self.catch_up()
        for tenant, seal in seals:
            name = seal.entry(tenant).name
            if name not in self.chains.digests and not any(fault.startswith(name) for fault in self.faults):
                self.faults.append(f"{name} is missing")
            elif self.chains.digests.get(name) not in (None, seal.digest):
                self.faults.append(f"{name} is not the segment that was sealed")

    def catch_up(self) -> None:
        """Take in what a running host has sealed meanwhile."""
        self.check_chains()
        self.unsealed = [item for item in self.unsealed if _identity(item) not in self._contents]

    def conclude(self, on_their_way: Callable[[], Iterable[Item]]) -> None:
        """An unsealed revision is a fault, unless it is still on its way to the archive."""
        coming = set(map(_identity, on_their_way())) if self.unsealed else set()
        self.catch_up()
        self.faults += [
            f"{_describe(item)} is missing" for item in self.unsealed if _identity(item) not in coming
        ]
        self.unsealed = [item for item in self.unsealed if _identity(item) in coming]

    def _note_raw_event(self, tenant: str, event: IngestEvent) -> None:
        if event.size > LARGEST_IN_AN_ITEM:
            self.raw_events.add(RawObject.of(tenant, event))

    def _name_what_the_store_lacks(self, unmatched: set[int]) -> None:
        for sound in ChainReader(self._archive, self._keys).new_segments() if unmatched else ():
            for item in map(item_of, sound.segment.lines):
                if _identity(item) in unmatched:
                    unmatched.remove(_identity(item))
                    self.faults.append(f"{_describe(item)} is in the archive, and missing from the store")

    def _check_record(self, item: Item) -> None:
        if self._contents.get(_identity(item), _content(item)) != _content(item):
            self.faults.append(f"{_describe(item)} was changed in the store")
        first = item.revision if item.kind in _DERIVED_AT_FIRST else 1
        for revision in range(first, item.revision + 1):
            if _identity(earlier := item._replace(revision=revision, body="")) not in self._contents:
                self.unsealed.append(earlier)


def _describe(item: Item) -> str:
    return f"revision {item.revision} of the {item.kind} {item.key.partition} {item.key.sort}"


def _identity(item: Item) -> int:
    return _short_hash(repr((item.key.partition, item.key.sort, item.revision)))


def _content(item: Item) -> int:
    return _short_hash(item.kind + item.body)


def _short_hash(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=16).digest())
