"""What DynamoDB does under load, and moto never does."""

from types import SimpleNamespace

import pytest
from botocore.exceptions import ReadTimeoutError

from gaugeline.spc import keys
from tests.support.client import data_of, error_of
from tests.support.quick_moto import aws_client

pytestmark = pytest.mark.only_on("dynamodb")


@pytest.fixture(autouse=True)
def forget_the_hooks():
    yield
    aws_client.cache_clear()


def answer_with(backend, operation, answer, times=1):
    """The next calls of an operation get `answer(request)` and do not reach the table."""
    remaining, requests = [times], []

    def note(params, **_):
        requests.append(params)

    def intercept(**_):
        if remaining[0]:
            remaining[0] -= 1
            parsed = answer(requests[-1])
            return SimpleNamespace(status_code=400 if "Error" in parsed else 200), parsed
        return None

    backend.client.meta.events.register(f"provide-client-params.dynamodb.{operation}", note)
    backend.client.meta.events.register(f"before-call.dynamodb.{operation}", intercept)
    return remaining


def failure(code, **members):
    return lambda _: {"Error": {"Code": code, "Message": code}, **members}


def cancelled(reason):
    return failure("TransactionCanceledException", CancellationReasons=[{"Code": "None"}, {"Code": reason}])


@pytest.mark.parametrize(
    "reason", ["TransactionConflict", "ThrottlingError", "ProvisionedThroughputExceeded"]
)
def test_a_cancelled_transaction_is_tried_again_and_nothing_is_lost_or_doubled(backend, host, api, reason):
    id = api.z_chart()
    for write in (lambda: api.sample(id, 4), host.run_stream):
        remaining = answer_with(backend, "TransactWriteItems", cancelled(reason), times=3)
        write()
        assert remaining == [0]
    assert api.read("/samples", characteristic_id=id)["total"] == api.read("/violations")["total"] == 1


def timed_out(_):
    raise ReadTimeoutError(endpoint_url="dynamodb")


@pytest.mark.parametrize(
    ("operation", "answer", "times"),
    [
        ("TransactWriteItems", cancelled("ThrottlingError"), 7),
        ("TransactWriteItems", failure("ThrottlingException"), 1),
        ("GetItem", failure("ProvisionedThroughputExceededException"), 1),
        ("GetItem", timed_out, 1),
    ],
)
def test_lasting_trouble_is_a_503_and_the_retry_stores_one_sample(backend, api, operation, answer, times):
    id = api.characteristic()
    answer_with(backend, operation, answer, times)
    error_of(api.send_sample(id, 1, key="k"), 503, "SERVICE_UNAVAILABLE")
    assert api.sample(id, 1, key="k")["seq"] == 1


def test_unprocessed_keys_are_asked_for_again(backend, api):
    id = api.characteristic()
    api.batch(id, [1, 2, 3])

    def unprocessed(request):
        return {"Responses": {}, "UnprocessedKeys": request["RequestItems"]}

    remaining = answer_with(backend, "BatchGetItem", unprocessed, times=2)
    assert api.items("/samples", "mean", characteristic_id=id) == [3, 2, 1]
    assert remaining == [0]
    answer_with(backend, "BatchGetItem", unprocessed, times=7)
    error_of(api.get(f"/samples?characteristic_id={id}"), 503, "SERVICE_UNAVAILABLE")


def test_an_index_that_lags_an_acknowledgement_doubles_nothing(backend, host, api, monkeypatch):
    id = api.z_chart(enabled_rules=[1])
    older, newer = (sample["violations"][0]["id"] for sample in api.samples(id, [4, 4]))
    host.run_stream()
    query = backend.store.query
    open_list = keys.violation_listing(
        "acme", keys.BY_CHARACTERISTIC, id, False, host.clock.now(), 0
    ).partition
    stale = {}

    def lagging(span, limit, resume=None):
        found = query(span, limit, resume)
        return stale.setdefault(open_list, found) if span.partition == open_list else found

    monkeypatch.setattr(backend.store, "query", lagging)
    api.read("/violations")
    data_of(api.acknowledge(newer))
    listed = api.read("/violations")["items"]
    assert [(each["id"], each["acknowledged"]) for each in listed] == [(newer, True), (older, False)]
    error_of(api.acknowledge(newer), 409, "ALREADY_ACKNOWLEDGED")
    assert api.read("/violations/stats")["total_unacknowledged"] == 1
