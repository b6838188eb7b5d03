"""Terraform's AWS plan, built in ministack around the real Lambda zip."""

import json
from contextlib import suppress
from functools import cache

from . import deployment, emulators
from .lake import Lake
from .loopback import Recorder
from .stack import Stack

S3_ACTIONS = {
    "GET": "GetObject",
    "HEAD": "GetObject",
    "PUT": "PutObject",
    "POST": "PutObject",
    "DELETE": "DeleteObject",
}


def rights_of(request):
    """The IAM action and key of an S3 request. Another service's request gives its target and no key."""
    if target := request.headers.get("x-amz-target"):
        return [(target, None)]
    assert "/s3/aws4_request" in request.headers["authorization"], f"not a call to S3: {request.target}"
    key = request.path[1:].partition("/")[2]
    if request.method == "GET" and not key:
        return [("s3:ListBucket", request.query["prefix"])]
    if request.method == "DELETE" and "uploadId" in request.query:
        return [("s3:AbortMultipartUpload", key)]
    return [(f"s3:{S3_ACTIONS[request.method]}", key)]


class AwsStack(Stack):
    scheme = "s3"

    def __init__(self, exits, binary, package, folder):
        self.plan = deployment.plan("aws")
        self.bucket = self.plan.bucket
        self.endpoint = exits.enter_context(emulators.ministack(folder))
        self.client = cache(lambda service: emulators.aws_client(service, self.endpoint))
        self.lake = Lake(binary, f"s3://{self.bucket}", self.environment(self.endpoint))
        self.recorders = {name: exits.enter_context(Recorder(self.endpoint, rights_of)) for name in self.plan.stages}
        self.database = self.plan.resources.one("aws_glue_catalog_database")["name"]
        self.queue_urls = {}

        self.client("s3").create_bucket(Bucket=self.bucket)
        self.client("glue").create_database(DatabaseInput={"Name": self.database})
        code = (package / "lambda.zip").read_bytes()
        notifications = [self._create_stage(name, stage, code) for name, stage in self.plan.stages.items()]
        self.client("s3").put_bucket_notification_configuration(
            Bucket=self.bucket, NotificationConfiguration={"QueueConfigurations": notifications}
        )

    @staticmethod
    def environment(endpoint):
        return emulators.DUMMY_KEYS | {"AWS_ENDPOINT_URL": endpoint}

    def _create_queue(self, name, attributes):
        url = self.client("sqs").create_queue(QueueName=name, Attributes=attributes)["QueueUrl"]
        self.queue_urls[name] = url
        return self._queue_attributes(name)["QueueArn"]

    def _queue_attributes(self, name):
        reply = self.client("sqs").get_queue_attributes(QueueUrl=self.queue_urls[name], AttributeNames=["All"])
        return reply["Attributes"]

    def _create_stage(self, name, stage, code):
        dead_letters = self._create_queue(stage.dead_letter_queue_name, {})
        redrive = json.dumps({"deadLetterTargetArn": dead_letters, "maxReceiveCount": stage.max_receive_count})
        attributes = {"VisibilityTimeout": str(stage.visibility_seconds), "RedrivePolicy": redrive}
        queue = self._create_queue(stage.queue_name, attributes)
        endpoint = self.recorders[name].endpoint
        emulated = dict.fromkeys(["AWS_ENDPOINT_URL", "REVIEWLAKE_KAGGLE_ENDPOINT"], endpoint)
        if "REVIEWLAKE_KAGGLE_SECRET" in stage.environment:
            # A plan cannot know the ARN.
            emulated["REVIEWLAKE_KAGGLE_SECRET"] = self.client("secretsmanager").create_secret(Name=name)["ARN"]
        self.client("lambda").create_function(
            FunctionName=stage.function_name,
            Runtime=stage.runtime,
            Handler=stage.handler,
            Role=f"arn:aws:iam::{emulators.ACCOUNT}:role/{stage.identity}",
            Code={"ZipFile": code},
            MemorySize=stage.memory_mb,
            Timeout=stage.timeout_seconds,
            Environment={"Variables": stage.environment | emulated | {"AWS_EC2_METADATA_DISABLED": "true"}},
        )
        self.client("lambda").create_event_source_mapping(
            EventSourceArn=queue,
            FunctionName=stage.function_name,
            BatchSize=stage.batch_size,
            FunctionResponseTypes=stage.response_types,
        )
        rules = [{"Name": end, "Value": getattr(stage, end)} for end in ("prefix", "suffix") if getattr(stage, end)]
        return {"QueueArn": queue, "Events": stage.events, "Filter": {"Key": {"FilterRules": rules}}}

    def put(self, key, content):
        self.client("s3").put_object(Bucket=self.bucket, Key=key, Body=content)

    def get(self, key):
        return self.client("s3").get_object(Bucket=self.bucket, Key=key)["Body"].read()

    def delete(self, key):
        self.client("s3").delete_object(Bucket=self.bucket, Key=key)

    def keys(self, prefix):
        listing = self.client("s3").list_objects_v2(Bucket=self.bucket, Prefix=prefix)
        return [found["Key"] for found in listing.get("Contents", [])]

    def tick(self, name):
        """Sends what the schedule sends, and waits for the function to finish with it."""
        stage = self.plan.stages[name]
        reply = self.invoke(name, {"Records": [{"messageId": "tick", "body": stage.reconcile_input}]})
        assert reply == {"batchItemFailures": []}

    def invoke(self, name, event):
        function = self.plan.stages[name].function_name
        return json.load(self.client("lambda").invoke(FunctionName=function, Payload=json.dumps(event))["Payload"])

    def num_messages(self, queue_name, hidden=False):
        return int(self._queue_attributes(queue_name)[f"ApproximateNumberOfMessages{'NotVisible' * hidden}"])

    def deliver_events(self):
        """ministack does so by itself."""

    def settle(self, dataset):
        """A message whose work someone else held stays hidden for longer than a test, so only visible ones count."""
        emulators.wait_for(lambda: self.is_published(dataset), f"{dataset} to be published")
        queues = [stage.queue_name for stage in self.plan.stages.values()]
        emulators.wait_for(lambda: not any(map(self.num_messages, queues)), "empty queues")
        # A function's log appears when its invocation ends, which can be after the next stage's has.
        last_stages = ("train", "visualize", "publish")
        emulators.wait_for(lambda: all(self.work_done(name, dataset) for name in last_stages), "the logs")

    def logs(self, name):
        group, events = f"/aws/lambda/{self.plan.stages[name].function_name}", []
        with suppress(self.client("logs").exceptions.ResourceNotFoundException):
            pages = self.client("logs").get_paginator("filter_log_events").paginate(logGroupName=group)
            events = [event["message"] for page in pages for event in page["events"]]
        lines = [line for event in events for line in event.splitlines()]
        return [json.loads(line) for line in lines if not line.startswith(("START ", "END ", "REPORT "))]
