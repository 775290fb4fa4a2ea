"""A route that FastAPI analyses when it is first used, so that a cold start pays for no other."""

import threading
from collections.abc import Callable
from typing import Any

from fastapi.routing import APIRoute
from starlette.routing import compile_path

_BUILDING = threading.RLock()


class DeferredRoute(APIRoute):
    """Until then it has only what matching a request takes. Asking for anything else builds it."""

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        self.path, self.endpoint, self.methods = path, endpoint, set(options["methods"])
        self.path_regex, self.path_format, self.param_convertors = compile_path(path)
        self._options: dict[str, Any] | None = options

    @property
    def is_built(self) -> bool:
        return self._options is None

    def __getattr__(self, name: str) -> Any:
        with _BUILDING:
            if (options := vars(self).get("_options")) is not None:
                self._options = None
                super().__init__(self.path, self.endpoint, **options)
        return object.__getattribute__(self, name)
