"""The demo's way to the public APIs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import httpx

from gaugeline.cli.failure import CommandFailed

PATIENCE_SECONDS = 30


class Api:
    """Of /api/v1 or /api, which both wrap an answer in `data`."""

    def __init__(self, http: httpx.Client) -> None:
        self.http = http

    def __call__(self, method: str, path: str, /, **body: Any) -> Any:
        return self.send(method, path, json=body or None)["data"]

    def send(self, method: str, path: str, **options: Any) -> Any:
        try:
            answer = self.http.request(method, path, **options)
        except httpx.HTTPError as error:
            raise CommandFailed(f"The demo's {method} {path} got no answer: {error!r}", 1) from error
        if answer.is_error:
            raise CommandFailed(f"The demo's {method} {path} failed: {answer.text}", 1)
        return answer.json()

    def node(self, name: str, type: str, parent_id: int | None = None) -> int:
        """It is made only if it is not there."""
        nodes = self("GET", "/hierarchy?flat=true")["items"]
        known = (node for node in nodes if (node["name"], node["parent_id"]) == (name, parent_id))
        return int(
            (next(known, None) or self("POST", "/hierarchy", name=name, type=type, parent_id=parent_id))["id"]
        )

    def charts_named(self, name: str, node: int) -> list[int]:
        charts = self("GET", f"/hierarchy/{node}/characteristics")["items"]
        return [each["id"] for each in charts if each["name"] == name]

    def new_chart(self, name: str, node: int, **settings: Any) -> int:
        chart = self(
            "POST", "/characteristics", name=name, hierarchy_id=node, provider_type="MANUAL", **settings
        )
        return int(chart["id"])


@contextmanager
def api_at(base_url: str, token: str) -> Iterator[Api]:
    headers = {"Authorization": f"Bearer {token}"}
    with httpx.Client(
        base_url=base_url, headers=headers, timeout=PATIENCE_SECONDS, trust_env=False
    ) as client:
        yield Api(client)
