"""Files in and out: a body that is the file itself, and an answer that is."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, TypeVar

from fastapi import Depends, Query, Request, Response

from gaugeline.api.guard import BATCH_BODY_BYTES, guarded_by, read_body, usual_headers
from gaugeline.api.openspc.answers import serving
from gaugeline.files import FileError, exports
from gaugeline.kernel.access import Scope
from gaugeline.kernel.pages import DEEPEST, Page, Paging
from gaugeline.kernel.refusals import Invalid

T = TypeVar("T")

EVERYTHING = Paging(0, DEEPEST)

_MEDIA_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_OPTION = re.compile(
    r"(?<![\w'-])--(value|subgroup-size|subgroup|size|time|decimal|date-order|encoding|sheet|as-new|part|operator)\b"
    r"( (?:none|[dmy]{3}|comma|point|COL|\d+)\b)?"
)

Format = Annotated[Literal["csv", "xlsx"], Query()]


async def _file(request: Request) -> bytes:
    # In base64, as Lambda is handed it, this is still under its 6 MB.
    return await read_body(request, BATCH_BODY_BYTES)


FileBody = Annotated[bytes, Depends(_file)]


def taking_a_file(data: Any, scope: Scope) -> dict[str, Any]:
    arguments = serving(data, scope, body_bytes=BATCH_BODY_BYTES)
    arguments["openapi_extra"]["requestBody"] = {
        "required": True,
        "content": {"application/octet-stream": _BINARY},
    }
    return arguments


def giving_a_file(scope: Scope) -> dict[str, Any]:
    content = {media_type.partition(";")[0]: _BINARY for media_type in _MEDIA_TYPES.values()}
    return {
        "response_class": Response,
        "responses": {200: {"content": content}},
        "openapi_extra": guarded_by(scope),
    }


@contextmanager
def reading_a_file() -> Iterator[None]:
    """The readers name the command's options. Here they are parameters, and the first is at fault."""
    try:
        yield
    except FileError as error:
        first = _OPTION.search(str(error))
        field = first[1].replace("-", "_") if first else "body"
        message = _OPTION.sub(
            lambda found: "?" + found[0][2:].replace("-", "_").replace(" ", "="), str(error)
        )
        raise Invalid(message.removeprefix(f"?{field}: "), field) from error


def whole(page: Page[T]) -> list[T]:
    """Oldest first. An export is never cut short in silence."""
    if page.has_more:
        raise Invalid(f"An export holds at most {DEEPEST:,} rows. Narrow the dates.", "from_date")
    return list(page.items)[::-1]


def download(request: Request, name: str, format: str, rows: exports.Rows) -> Response:
    content = exports.as_csv(rows) if format == "csv" else exports.as_xlsx(rows, name)
    if len(content) > BATCH_BODY_BYTES:
        raise Invalid(f"An export holds at most {BATCH_BODY_BYTES >> 20} MB. Narrow the dates.", "from_date")
    headers = usual_headers(request) | {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    return Response(content, 200, headers, _MEDIA_TYPES[format])
