"""The function of the MES dialect, and the locked bucket for raw events that are too big for an item."""

from typing import TYPE_CHECKING

from gaugeline.aws.names import Output
from gaugeline.handlers.on_aws.settings import Setting
from gaugeline.ports.store import Index, Table
from infra.buckets import let_lock, locked_bucket
from infra.function import READ, Access
from infra.review import publish

if TYPE_CHECKING:
    from infra.service_stack import ServiceStack


def add_to(stack: "ServiceStack") -> None:
    # Locked as the archive is, since the records there name these objects.
    bucket = locked_bucket(stack.data, "Payloads", stack.hosting.stage, stack.data.bucket_logs)
    publish(stack.data, Output.PAYLOAD_BUCKET, bucket.bucket_name)
    function = stack.facing_clients("mes")
    # It deletes only derived entries: a station's when it leaves its line, an open stay's at track-out.
    function.use_table(Table.RECORDS, *READ, Access.PUT, Access.CHECK, Access.DELETE, indexes=list(Index))
    function.use_table(Table.IDEMPOTENCY, Access.GET, Access.PUT)
    stack.data.vault.let_sign(function)
    let_lock(function, Setting.PAYLOAD_BUCKET, bucket, named_by="their tenant and their digest")
    stack.http.route_to(function)
