"""Retention: the locked bucket, the host's key, the queue before them, and the sealer."""

from aws_cdk import Duration, RemovalPolicy
from aws_cdk import aws_s3 as s3
from aws_cdk import aws_secretsmanager as secrets
from constructs import Construct

from gaugeline.aws.names import Output
from gaugeline.handlers.on_aws.settings import Setting
from gaugeline.ports.store import Table
from infra.buckets import let_lock, locked_bucket
from infra.function import READ, Access, Function, Hosting
from infra.queues import DurableQueue
from infra.review import depart_from, publish
from infra.settings import StageSettings

_SEALER_SECONDS = 300
# A message is tried every 15 minutes for ten days before it is set aside, so an S3 outage needs no person.
_HIDDEN, _RECEIVES = Duration.minutes(15), 1000
_LAG_ALARM_SECONDS = 1800


class Vault(Construct):
    """The stateful half."""

    def __init__(self, scope: Construct, stage: StageSettings, bucket_logs: s3.IBucket) -> None:
        super().__init__(scope, "Vault")
        self.queue = DurableQueue(self, stage, "archive", hidden=_HIDDEN, receives=_RECEIVES)
        self.bucket = locked_bucket(self, "Archive", stage, bucket_logs)
        self.host_key = secrets.Secret(
            self,
            "HostKey",
            description="Gaugeline: the seed of the Ed25519 key that signs the archive",
            generate_secret_string=secrets.SecretStringGenerator(
                password_length=64, exclude_punctuation=True
            ),
            removal_policy=RemovalPolicy.RETAIN,
        )
        depart_from(
            "SMG4", self.host_key, "Auditors hold its public half for years, so it is not rotated unseen."
        )
        publish(self, Output.ARCHIVE_BUCKET, self.bucket.bucket_name)
        publish(self, Output.ARCHIVE_MODE, stage.object_lock_mode)
        publish(self, Output.HOST_KEY, self.host_key.secret_arn)

    def let_sign(self, function: Function) -> None:
        function.set(Setting.HOST_KEY, self.host_key.secret_arn)
        function.allow(["secretsmanager:GetSecretValue"], [self.host_key.secret_arn])


def add_sealer(scope: Construct, hosting: Hosting, vault: Vault) -> None:
    # One at a time, since each segment names the one before it.
    function = Function(scope, "sealer", hosting, timeout_seconds=_SEALER_SECONDS, alone=True)
    function.run_every(Duration.minutes(1))
    function.use_table(Table.RECORDS, *READ, Access.PUT)
    vault.let_sign(function)
    function.set(Setting.ARCHIVE_QUEUE, vault.queue.waiting.queue_url)
    function.allow(["sqs:ReceiveMessage", "sqs:DeleteMessage"], [vault.queue.waiting.queue_arn])
    # It reads only to adopt a segment that an earlier run put and did not live to note.
    let_lock(function, Setting.ARCHIVE_BUCKET, vault.bucket, named_by="their tenant and their number")
    lag, dead_letters = vault.queue.lag(), vault.queue.set_aside()
    hosting.monitoring.alarm("sealer", "archive-lag", lag, at_least=_LAG_ALARM_SECONDS)
    hosting.monitoring.alarm("sealer", "archive-set-aside", dead_letters)
    hosting.monitoring.row("archive", queue_lag=[lag], dead_letters=[dead_letters])
