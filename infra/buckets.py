"""Private buckets, and those whose objects are locked."""

from typing import Any

from aws_cdk import Duration, RemovalPolicy
from aws_cdk import aws_iam as iam
from aws_cdk import aws_s3 as s3
from constructs import Construct

from gaugeline.handlers.on_aws.settings import Setting
from infra.function import Function
from infra.settings import StageSettings


def private_bucket(scope: Construct, id: str, **properties: Any) -> s3.Bucket:
    """It outlives its stack."""
    return s3.Bucket(
        scope,
        id,
        block_public_access=s3.BlockPublicAccess.BLOCK_ALL,
        encryption=s3.BucketEncryption.S3_MANAGED,
        enforce_ssl=True,
        removal_policy=RemovalPolicy.RETAIN,
        **properties,
    )


def locked_bucket(scope: Construct, id: str, stage: StageSettings, bucket_logs: s3.IBucket) -> s3.Bucket:
    """What is put here cannot be changed, deleted or hidden until its lock ends."""
    lock = {
        "COMPLIANCE": s3.ObjectLockRetention.compliance,
        "GOVERNANCE": s3.ObjectLockRetention.governance,
    }
    bucket = private_bucket(
        scope,
        id,
        versioned=True,
        object_lock_enabled=True,
        # For whatever is put with no date of its own.
        object_lock_default_retention=lock[stage.object_lock_mode](
            Duration.days(365 * stage.retention.archive_years)
        ),
        server_access_logs_bucket=bucket_logs,
        server_access_logs_prefix=f"{id.lower()}/",
    )

    def deny(action: str, conditions: dict[str, object] | None = None) -> None:
        statement = iam.PolicyStatement(
            effect=iam.Effect.DENY,
            principals=[iam.AnyPrincipal()],
            actions=[action],
            resources=[bucket.arn_for_objects("*")],
            conditions=conditions,
        )
        bucket.add_to_resource_policy(statement)

    # A lock protects a version. These keep a delete marker or a later put from hiding it.
    deny("s3:DeleteObject")
    deny("s3:PutObject", {"Null": {"s3:if-none-match": "true"}})
    return bucket


def let_lock(function: Function, setting: Setting, bucket: s3.IBucket, *, named_by: str) -> None:
    """Put objects in a locked bucket, and read them by version."""
    stage = function.hosting.stage
    function.set(setting, bucket.bucket_name)
    function.set(Setting.ARCHIVE_MODE, stage.object_lock_mode)
    function.set(Setting.ARCHIVE_YEARS, str(stage.retention.archive_years))
    function.allow(["s3:ListBucketVersions"], [bucket.bucket_arn])
    function.allow(
        ["s3:PutObject", "s3:PutObjectRetention", "s3:GetObjectVersion"],
        [bucket.arn_for_objects("*")],
        wildcard_because=f"Objects are named by {named_by}.",
    )
