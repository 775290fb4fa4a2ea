"""The functions of the WIA dialect. The follow-up function is in followup.py."""

from typing import TYPE_CHECKING

from aws_cdk import Duration

from gaugeline.aws.stream_server import STREAM_PATH
from gaugeline.handlers.on_aws.settings import Setting
from gaugeline.ports.store import Index, Table
from infra.function import READ, Access, Function
from infra.sample_stream import TIMEOUT_SECONDS, SampleStream

if TYPE_CHECKING:
    from infra.service_stack import ServiceStack


def add_to(stack: "ServiceStack") -> None:
    _add_api(stack)
    _add_stream(stack)
    _add_escalation(stack)


def _add_api(stack: "ServiceStack") -> None:
    function = stack.facing_clients("wia")
    function.use_table(Table.RECORDS, *READ, Access.PUT, indexes=list(Index))
    function.use_table(Table.IDEMPOTENCY, Access.GET, Access.QUERY, Access.PUT)
    function.use_table(Table.CURSORS, Access.GET, Access.PUT)
    _let_speak_for_the_host(stack, function)
    stack.http.route_to(function)


def _add_stream(stack: "ServiceStack") -> None:
    function = Function(stack, "wia_stream", stack.hosting, memory_mb=256, timeout_seconds=TIMEOUT_SECONDS)
    stack.edge.admit(function)
    stack.tokens.let_verify(function)
    function.use_table(Table.RECORDS, *READ)
    function.use_table(Table.IDEMPOTENCY, Access.GET, Access.PUT)
    function.use_table(Table.CURSORS, Access.GET)
    _let_speak_for_the_host(stack, function)
    stream = SampleStream(stack, function)
    # A stage can log only once the account has its role for that.
    if account := stack.sockets.node.try_find_child("Account"):
        stream.api.deployment_stage.node.add_dependency(account)
    stack.edge.forward(STREAM_PATH, stream.host, stream.origin_path)


def _add_escalation(stack: "ServiceStack") -> None:
    function = Function(stack, "escalation", stack.hosting, memory_mb=512, timeout_seconds=300)
    function.run_every(Duration.hours(1))
    function.use_table(Table.RECORDS, Access.GET, Access.PUT, indexes=[Index.FIRST])
    stack.data.vault.let_sign(function)


def _let_speak_for_the_host(stack: "ServiceStack", function: Function) -> None:
    """It signs the samples that came another way, and reports metrics under the stage's name."""
    stack.data.vault.let_sign(function)
    function.set(Setting.STAGE, stack.hosting.stage.name)
