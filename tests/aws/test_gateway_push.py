"""Against a stand-in for API Gateway's management API on loopback, since moto accepts every post."""

import threading
from collections import defaultdict
from contextlib import closing

import boto3
import pytest

from gaugeline.aws.gateway_push import CLIENT_CONFIG, GatewayPush
from tests.support.loopback import Loopback


class ManagementApi(Loopback):
    def __init__(self, clock):
        super().__init__()
        self._clock, self._stalled, self._test_over = clock, threading.Event(), threading.Event()
        self.received = defaultdict(list)
        client = boto3.client("apigatewaymanagementapi", endpoint_url=self.url, config=CLIENT_CONFIG)
        self.push = GatewayPush(client, clock)

    def answer(self, method, path, headers, body):
        connection = path.rpartition("/")[2]
        if method == "DELETE":
            self.received[connection].append("hang up")
            return 410, {}, ""
        if connection == "stalled":
            self._stalled.set()
            self._test_over.wait()
            return 504, {}, ""
        if connection == "slow":
            self._clock.advance(milliseconds=800)
        else:
            self._stalled.wait(5)
        self.received[connection].append(body.decode())
        return 410 if connection == "gone" else 200, {}, ""

    def close(self):
        self._test_over.set()
        super().close()


@pytest.fixture
def gateway(clock):
    with closing(ManagementApi(clock)) as listening:
        yield listening


def test_a_stalled_or_gone_connection_is_given_up_and_the_others_get_every_frame_in_order(gateway):
    frames = ["one", "둘", "three"]
    assert gateway.push.deliver(dict.fromkeys(["stalled", "gone", "well"], frames)) == {"stalled", "gone"}
    assert gateway.received == {"gone": ["one"], "well": frames}


def test_hanging_up_on_a_connection_that_is_gone_is_no_error(gateway):
    gateway.push.close(["gone"])
    assert gateway.received == {"gone": ["hang up"]}


def test_a_connection_that_answers_and_cannot_keep_pace_is_given_up(gateway):
    assert gateway.push.deliver({"slow": ["frame"] * 100}) == {"slow"}
    assert gateway.received == {"slow": ["frame"] * 2}
