"""The CloudFront Function, as the template holds it, run by Node."""

import json
import subprocess
from urllib.parse import parse_qs

import pytest

from gaugeline.aws.names import EdgeHeader
from tests.support.programs import NODE
from tests.support.template import template_of

RUN = """
const [request, query] = JSON.parse(process.argv[1]);
request.rawQueryString = () => query ?? undefined;
console.log(JSON.stringify(handler({ request })));
"""


def forwarded(address, headers=None):
    path, mark, query = address.partition("?")
    request = {
        "uri": path,
        "headers": {
            name: {"value": value} for name, value in {"host": "q.example.com", **(headers or {})}.items()
        },
        "querystring": {
            name: {"value": values[0]}
            | ({"multiValue": [{"value": each} for each in values]} if values[1:] else {})
            for name, values in parse_qs(query).items()
        },
    }
    code = template_of().one("CloudFront::Function")["FunctionCode"]
    command = [NODE, "-e", code + RUN, json.dumps([request, query if mark else None])]
    return json.loads(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def address_in(request):
    parts = (EdgeHeader.HOST, EdgeHeader.PATH, EdgeHeader.QUERY)
    return "".join(request["headers"].get(name, {"value": ""})["value"] for name in parts)


@pytest.mark.parametrize("address", ["/qc/a%2Fb?z=1&a=%20+&z=0", "/qc/results?", "/qc/results", "/wsx"])
def test_the_address_is_passed_on_as_the_client_wrote_it_whatever_headers_the_client_sent(address):
    request = forwarded(
        address, dict.fromkeys((EdgeHeader.HOST, EdgeHeader.PATH, EdgeHeader.QUERY), "theirs")
    )
    assert address_in(request) == f"q.example.com{address}"
    assert request["uri"] == address.partition("?")[0]
    assert "feed" not in request["querystring"]


@pytest.mark.parametrize(
    ("path", "feed"),
    [
        ("/ws/samples", "samples"),
        ("/ws/alerts", "alerts"),
        ("/ws/", "unknown"),
        ("/ws/x&feed=alerts", "unknown"),
    ],
)
def test_a_feeds_path_becomes_the_websocket_stage_and_the_feeds_name(path, feed):
    template = template_of()
    api = template.one("ApiGatewayV2::Api", ProtocolType="WEBSOCKET").ref
    request = forwarded(f"{path}?token=abc&feed=one&feed=two")
    assert request["uri"] == "/" + template.one("ApiGatewayV2::Stage", ApiId=api)["StageName"]
    assert request["querystring"] == {"token": {"value": "abc"}, "feed": {"value": feed}}
