"""The stream's second reader, and the topic on which it alerts people."""

from aws_cdk import RemovalPolicy
from aws_cdk import aws_kms as kms
from aws_cdk import aws_s3 as s3
from aws_cdk import aws_sns as sns
from constructs import Construct

from gaugeline.aws.names import Output
from gaugeline.handlers.on_aws.settings import Setting
from gaugeline.ports.store import Table
from infra.archive import Vault
from infra.function import READ, Access, Function, Hosting
from infra.review import publish
from infra.settings import StageSettings
from infra.stream_reader import StreamReader


class AlertTopic(Construct):
    """People's subscriptions hang on it, so it belongs with the data."""

    def __init__(self, scope: Construct, stage: StageSettings) -> None:
        super().__init__(scope, "Alerts")
        self._topic = sns.Topic(
            self,
            "Topic",
            topic_name=stage.name_of("alerts"),
            master_key=kms.Alias.from_alias_name(self, "Key", "alias/aws/sns"),
            enforce_ssl=True,
        )
        self._topic.apply_removal_policy(RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE)
        publish(self, Output.ALERT_TOPIC, self._topic.topic_arn)

    def let_publish(self, function: Function) -> None:
        """AWS's own key for SNS lets the account's roles use it through SNS, with no grant of ours."""
        function.set(Setting.ALERT_TOPIC, self._topic.topic_arn)
        function.allow(["sns:Publish"], [self._topic.topic_arn])


def add_follow_up(
    scope: Construct, hosting: Hosting, vault: Vault, alerts: AlertTopic, set_aside: s3.IBucket
) -> None:
    function = Function(scope, "followup", hosting, timeout_seconds=120)
    function.use_table(Table.RECORDS, *READ, Access.PUT, Access.CHECK)
    function.set(Setting.STAGE, hosting.stage.name)
    function.use_table(Table.IDEMPOTENCY, Access.GET, Access.PUT)
    function.set(Setting.ARCHIVE_QUEUE, vault.queue.waiting.queue_url)
    function.allow(["sqs:SendMessage"], [vault.queue.waiting.queue_arn])
    vault.let_sign(function)
    alerts.let_publish(function)
    # Gathering for a second makes one queue message of many records.
    StreamReader(function, set_aside, kinds=None, gather_seconds=1)
