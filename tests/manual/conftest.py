import pytest

from tests.manual.pages import examples
from tests.manual.terminal import Terminal


@pytest.fixture
def shown(request):
    """The examples that the test names with `runs`."""
    texts = []
    for place in request.function.runs:
        found = [each.text for each in examples(place[0]) if each[:3] == place]
        assert found, f"There is no such example any more: {place}"
        texts += found
    return texts


@pytest.fixture
def terminal(server, tmp_path, request):
    """Beside a running server, where the pages' tenant is one of this test's own."""
    return Terminal(tmp_path, server.url, server.data, tenant=request.node.name[:100])
