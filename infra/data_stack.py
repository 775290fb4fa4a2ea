"""What must outlive a release: the tables, the archive, the users, and work that is waiting."""

from aws_cdk import Duration, Environment, Stack
from aws_cdk import aws_s3 as s3
from constructs import Construct

from gaugeline.aws.names import Output, StackName
from gaugeline.ports.store import Table
from infra.archive import Vault
from infra.buckets import private_bucket
from infra.followup import AlertTopic
from infra.machine_data import reading_queues
from infra.review import publish
from infra.settings import StageSettings
from infra.tables import StoreTable
from infra.users import Pool


class DataStack(Stack):
    def __init__(self, scope: Construct, stage: StageSettings, environment: Environment) -> None:
        super().__init__(
            scope,
            stage.name_of(StackName.DATA),
            description="Gaugeline: tables, buckets and users",
            env=environment,
            termination_protection=stage.production,
        )
        self.tables = {table: StoreTable(self, table) for table in Table}
        self.pool = None if stage.oidc else Pool(self, stage)
        self.readings = reading_queues(self, stage)
        self.bucket_logs = private_bucket(
            self,
            "BucketLogs",
            lifecycle_rules=[s3.LifecycleRule(expiration=Duration.days(stage.retention.log_days))],
        )
        # A batch stays until it has been replayed, however long that takes.
        self.set_aside = private_bucket(
            self,
            "SetAside",
            versioned=True,
            lifecycle_rules=[
                s3.LifecycleRule(
                    noncurrent_version_expiration=Duration.days(30), expired_object_delete_marker=True
                )
            ],
            server_access_logs_bucket=self.bucket_logs,
            server_access_logs_prefix="set-aside/",
        )
        self.vault = Vault(self, stage, self.bucket_logs)
        self.alerts = AlertTopic(self, stage)
        publish(self, Output.SET_ASIDE_BUCKET, self.set_aside.bucket_name)
