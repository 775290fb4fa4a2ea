"""The three calls that an import makes to a server."""

import json
import time
import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import httpx

from gaugeline.cli.failure import CommandFailed
from gaugeline.cli.options import checked_url
from gaugeline.files.samples import Intake
from gaugeline.kernel.text import printable
from gaugeline.stats import ChartType

PAUSES = (0.5, 1, 2, 4)
_LONGEST_PAUSE = 30
_PAGE = 500


class Outcome(NamedTuple):
    imported_count: int
    skipped_count: int
    violation_count: int


def connect(url: str, token: str) -> httpx.Client:
    address = checked_url(url.strip()).rstrip("/").removesuffix("/api/v1") + "/api/v1"
    token = token.strip()
    if not (token and token.isascii() and token.isprintable()):
        raise CommandFailed("--token is not a token: `gaugeline token` prints one.")
    headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
    return httpx.Client(base_url=address, headers=headers, timeout=httpx.Timeout(120, connect=10))


@dataclass(frozen=True)
class ImportClient:
    http: httpx.Client
    characteristic_id: int
    pause: Callable[[float], None] = time.sleep

    @cached_property
    def intake(self) -> Intake:
        request = self.http.build_request("GET", f"characteristics/{self.characteristic_id}")
        chart, *sizes = self._answer(
            request, "chart_type", "subgroup_size", optional=("min_subgroup_size", "sample_size")
        )
        return Intake(ChartType(chart), *sizes)

    def stored_source_ids(self) -> Iterator[str]:
        query = {"characteristic_id": self.characteristic_id, "limit": _PAGE, "after_seq": 0}
        more = True
        while more:
            items, more = self._answer(
                self.http.build_request("GET", "samples", params=query), "items", "has_more"
            )
            for item in items:
                query["after_seq"] = item["seq"]
                if source_id := item.get("source_id"):
                    yield source_id

    def send(self, items: list[dict[str, object]], *, skip_rules: bool) -> Outcome:
        body = {
            "characteristic_id": self.characteristic_id,
            "samples": items,
            "skip_rule_evaluation": skip_rules,
        }
        # Source ids make a retry safe. The key makes its counts right, where only the answer was lost.
        headers = {"Idempotency-Key": str(uuid.uuid4())}
        request = self.http.build_request("POST", "samples/batch", content=json.dumps(body), headers=headers)
        return Outcome(*self._answer(request, *Outcome._fields))

    def _answer(self, request: httpx.Request, *members: str, optional: tuple[str, ...] = ()) -> list[Any]:
        response = self._persist(request)
        if not response.is_success:
            raise CommandFailed(f"The server refused: {_reason(response)}")
        try:
            data = response.json()["data"]
            return [*(data[member] for member in members), *map(data.get, optional)]
        except (ValueError, KeyError, TypeError) as error:
            raise CommandFailed("The answer is not a Gaugeline server's: check --url.") from error

    def _persist(self, request: httpx.Request) -> httpx.Response:
        for pause in (*PAUSES, None):
            asked = ""
            try:
                response = self.http.send(request)
            except httpx.RequestError as error:
                trouble = f"Cannot reach {request.url.netloc.decode()}: {str(error) or type(error).__name__}"
            else:
                if response.status_code != httpx.codes.TOO_MANY_REQUESTS and not response.is_server_error:
                    return response
                trouble = f"The server failed: {_reason(response)}"
                asked = response.headers.get("Retry-After", "")
            if pause is not None:
                self.pause(min(int(asked), _LONGEST_PAUSE) if asked.isdecimal() else pause)
        raise CommandFailed(f"{trouble} (tried {len(PAUSES) + 1} times).", exit_code=1)


def _reason(response: httpx.Response) -> str:
    """The server's own words, on one line and with no terminal escapes."""
    try:
        error = response.json()["error"]
        details = [f"{each['field']}: {each['message']}" for each in error.get("details") or []]
        said = " ".join([error["message"], *(each for each in details[:1] if each != error["message"])])
    except (ValueError, KeyError, TypeError, AttributeError):
        said = response.reason_phrase
    return f"{printable(said[:300])} (HTTP {response.status_code})"
