"""From a machine to a sample: the devices' policy, the IoT rule, the queues and the two tag functions."""

from aws_cdk import Duration, Stack
from aws_cdk import aws_cloudwatch as cloudwatch
from aws_cdk import aws_iam as iam
from aws_cdk import aws_iot as iot
from aws_cdk import aws_sqs as sqs
from constructs import Construct

from gaugeline.aws.names import METRIC_DIMENSION, METRIC_NAMESPACE
from gaugeline.handlers.tag_queue import UNHEARD, rule_statement
from gaugeline.ports.store import Index, Table
from infra.function import Access, Function, Hosting
from infra.monitoring import MINUTE, metric
from infra.queues import DurableQueue
from infra.settings import StageSettings

_TAG_SECONDS = 30
_RECEIVES = 10
_LAG_ALARM_SECONDS = 60
_TENANT = "iot:Connection.Thing.Attributes[tenant]"


def reading_queues(scope: Construct, stage: StageSettings) -> DurableQueue:
    """They hold messages that IoT Core has acknowledged, so they belong with the data."""
    return DurableQueue(
        scope, stage, "readings", hidden=Duration.seconds(6 * _TAG_SECONDS), receives=_RECEIVES
    )


class MachineData(Construct):
    def __init__(self, scope: Construct, hosting: Hosting, queues: DurableQueue) -> None:
        super().__init__(scope, "MachineData")
        self._hosting, self._queues = hosting, queues
        # One level, not two: IoT Core allows a topic only eight.
        self._topic_root = f"gaugeline-{hosting.stage.name}"
        self._rule_name = hosting.stage.name_of("readings").replace("-", "_")
        self._device_policy()
        self._rule()
        self._watch(self._tag_function())
        self._timer_function()

    def _iot_arn(self, kind: str, name: str) -> str:
        return Stack.of(self).format_arn(service="iot", resource=kind, resource_name=name)

    def _device_policy(self) -> None:
        """One for all tenants: a thing publishes under the `tenant` that the registry has for it."""
        is_this_thing = {"Bool": {"iot:Connection.Thing.IsAttached": "true"}}
        publishing = ["iot:Publish", "iot:RetainPublish"]
        statements = [
            {
                "Effect": "Allow",
                "Action": ["iot:Connect"],
                "Resource": self._iot_arn("client", "${iot:Connection.Thing.ThingName}"),
                "Condition": is_this_thing,
            },
            {
                "Effect": "Allow",
                "Action": publishing,
                "Resource": self._iot_arn("topic", f"{self._topic_root}/${{{_TENANT}}}/*"),
                "Condition": is_this_thing,
            },
            # A thing of the tenant "acme/east" would otherwise publish as "acme".
            {
                "Effect": "Deny",
                "Action": publishing,
                "Resource": self._iot_arn("topic", f"{self._topic_root}/*"),
                "Condition": {"ForAnyValue:StringLike": {_TENANT: ["*/*"]}},
            },
        ]
        iot.CfnPolicy(
            self,
            "DevicePolicy",
            policy_name=self._hosting.stage.name_of("devices"),
            policy_document={"Version": "2012-10-17", "Statement": statements},
        )

    def _rule(self) -> None:
        only_our_rule = {
            "StringEquals": {"aws:SourceAccount": Stack.of(self).account},
            "ArnLike": {"aws:SourceArn": self._iot_arn("rule", self._rule_name)},
        }
        queues = [self._queues.waiting.queue_arn, self._queues.dead_letters.queue_arn]
        sending = iam.PolicyStatement(actions=["sqs:SendMessage"], resources=queues)
        # Inline, so that the rule cannot be live before its grant.
        role = iam.Role(
            self,
            "RuleRole",
            assumed_by=iam.ServicePrincipal("iot.amazonaws.com", conditions=only_our_rule),
            inline_policies={"Send": iam.PolicyDocument(statements=[sending])},
        )
        rule = iot.CfnTopicRule

        def send_to(queue: sqs.Queue) -> iot.CfnTopicRule.ActionProperty:
            action = rule.SqsActionProperty(queue_url=queue.queue_url, role_arn=role.role_arn)
            return rule.ActionProperty(sqs=action)

        rule(
            self,
            "Rule",
            rule_name=self._rule_name,
            topic_rule_payload=rule.TopicRulePayloadProperty(
                sql=rule_statement(self._topic_root),
                aws_iot_sql_version="2016-03-23",
                rule_disabled=False,
                actions=[send_to(self._queues.waiting)],
                error_action=send_to(self._queues.dead_letters),
            ),
        )

    def _tag_function(self) -> Function:
        function = Function(self, "tag", self._hosting, timeout_seconds=_TAG_SECONDS)
        function.use_table(Table.RECORDS, Access.GET, Access.QUERY, Access.PUT)
        function.use_table(Table.IDEMPOTENCY, Access.GET, Access.PUT)
        function.feed_from("Mapping", self._queues.waiting, batch_size=10)
        return function

    def _timer_function(self) -> None:
        function = Function(self, "tag_timer", self._hosting, timeout_seconds=60)
        function.use_table(Table.RECORDS, Access.GET, Access.QUERY, Access.PUT, indexes=[Index.FIRST])
        function.run_every(Duration.minutes(1))

    def _watch(self, tag: Function) -> None:
        monitoring = self._hosting.monitoring
        lag, dead = self._queues.lag(), self._queues.set_aside()
        of_any_action = f"""FROM "AWS/IoT" WHERE RuleName = '{self._rule_name}'"""
        lost = cloudwatch.MathExpression(
            expression=f"SELECT SUM(ErrorActionFailure) {of_any_action}", label="Lost", period=MINUTE
        )
        matched = metric("AWS/IoT", "TopicMatch", RuleName=self._rule_name)
        unheard = metric(METRIC_NAMESPACE, UNHEARD, **{METRIC_DIMENSION: tag.resource.function_name})
        monitoring.alarm("tag", "readings-lag", lag, at_least=_LAG_ALARM_SECONDS, minutes=3)
        monitoring.alarm("tag", "readings-set-aside", dead)
        monitoring.alarm("tag", "readings-lost", lost)
        monitoring.row("readings", messages=[matched, unheard], queue_lag=[lag], dead_letters=[dead, lost])
