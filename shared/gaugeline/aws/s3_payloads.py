"""Raw events on S3, under the same lock as the archive's segments."""

from contextlib import suppress
from datetime import datetime

from gaugeline.aws.s3_archive import S3Archive
from gaugeline.ports.archive import AlreadyArchived, ArchiveUnavailable
from gaugeline.ports.payloads import PayloadsUnavailable


class S3Payloads:
    def __init__(self, bucket: S3Archive) -> None:
        self._bucket = bucket

    def put(self, name: str, content: bytes, keep_until: datetime) -> None:
        try:
            with suppress(AlreadyArchived):
                self._bucket.put(name, content, keep_until)
        except ArchiveUnavailable as error:
            raise PayloadsUnavailable(str(error)) from error

    def get(self, name: str) -> bytes | None:
        try:
            first = next(self._bucket.entries(name), None)
            return self._bucket.read(first) if first and first.name == name else None
        except ArchiveUnavailable as error:
            raise PayloadsUnavailable(str(error)) from error
