"""Prints a dialect's OpenAPI document, for `make openapi`: python -m gaugeline.api mes"""

import json
import sys
from importlib import import_module

app, openapi = (import_module(f"gaugeline.api.{sys.argv[1]}.{name}") for name in ("app", "openapi"))
print(json.dumps(openapi.describe(app.ROUTES), indent=1))
