"""Scripted EMR and Dataproc. A test plays the part of the machines, and may throttle or drop any reply.

Both requests and replies are checked against the vendors' API descriptions, so the script cannot invent a field.
"""

import json
import re
import threading
from dataclasses import dataclass

import botocore.session
from botocore.validate import validate_parameters

from .discovery import Discovery
from .loopback import Reply

STANDING = "standing"


@dataclass
class Launch:
    """One training that the service has accepted."""

    id: str
    name: str
    request: dict
    is_on_standing: bool = False
    outcome: str | None = None  # succeeded, failed, lost, no start or stopped
    reason: str = ""
    machines: str = "up"  # up, stopping or gone


class Service:
    def __init__(self):
        self.launches, self.calls, self.complaints = [], [], []
        self.is_standing_up = False
        self.throttled_calls = ()
        # Answers the start in the service's place, which then starts nothing.
        self.refusal = None
        # "drop" hangs up after the start has taken effect, and "error" answers 500.
        self.lost_reply = None
        self._lock = threading.Lock()

    def __call__(self, request):
        with self._lock:
            try:
                call = self.name_of(request)
                self.calls.append(call)
                if call in self.throttled_calls:
                    return self.throttling
                if call in self.starts and self.refusal:
                    return self.refusal
                reply = self.answer(call, request)
            except ConnectionError:
                raise
            except Exception as complaint:
                self.complaints.append(repr(complaint))
                return Reply(400)
            if call in self.starts and self.lost_reply == "drop":
                raise ConnectionResetError
            return Reply(500) if call in self.starts and self.lost_reply else reply

    def end(self, outcome, reason="", machines="stopping"):
        launch = self.launches[-1]
        launch.outcome, launch.reason, launch.machines = outcome, reason, machines

    def finish_stopping(self):
        for launch in self.launches:
            launch.machines = launch.machines.replace("stopping", "gone")

    def machines(self):
        return [launch.machines for launch in self.launches]

    def _launch(self, identifier):
        [launch] = [launch for launch in self.launches if launch.id == identifier]
        return launch

    def _stop(self, identifier):
        launch = self._launch(identifier)
        launch.outcome, launch.machines = launch.outcome or "stopped", launch.machines.replace("up", "stopping")


class Emr(Service):
    engine = "emr"
    starts = ("RunJobFlow", "AddJobFlowSteps")
    searches = ("ListClusters",)
    looks = ("DescribeCluster", "ListSteps")
    throttling = Reply.of_json({"__type": "ThrottlingException", "message": "Rate exceeded"}, 400)
    denial = Reply.of_json({"__type": "AccessDeniedException", "message": "may not start clusters"}, 400)
    model = botocore.session.Session().get_service_model("emr")
    # The step's state, and the cluster's reason for ending.
    OUTCOMES = {
        None: ("RUNNING", None),
        "succeeded": ("COMPLETED", "ALL_STEPS_COMPLETED"),
        "failed": ("FAILED", "STEP_FAILURE"),
        "lost": ("CANCELLED", "INSTANCE_FAILURE"),
        "no start": ("CANCELLED", "BOOTSTRAP_FAILURE"),
        "stopped": ("CANCELLED", "USER_REQUEST"),
    }

    def name_of(self, request):
        return request.headers["x-amz-target"].removeprefix("ElasticMapReduce.")

    def answer(self, call, request):
        body, operation = json.loads(request.body), self.model.operation_model(call)
        validate_parameters(body, operation.input_shape)
        reply = getattr(self, "_" + re.sub(r"\B([A-Z])", r"_\1", call).lower())(body)
        if reply:
            validate_parameters(reply, operation.output_shape)
        return Reply.of_json(reply or {})

    def num_spot_workers(self, launch):
        groups = launch.request["Instances"]["InstanceGroups"]
        return sum(group["InstanceCount"] for group in groups if group["Market"] == "SPOT")

    def job_arguments(self, launch):
        """The package, the main file, the lake and the specification."""
        return launch.request["Steps"][0]["HadoopJarStep"]["Args"][-4:]

    def _run_job_flow(self, body):
        self.launches.append(Launch(f"j-{len(self.launches)}", body["Name"], body))
        return {"JobFlowId": self.launches[-1].id}

    def _add_job_flow_steps(self, body):
        assert body["JobFlowId"] == STANDING and self.is_standing_up
        self.launches.append(Launch(f"s-{len(self.launches)}", body["Steps"][0]["Name"], body, is_on_standing=True))
        return {"StepIds": [self.launches[-1].id]}

    def _list_clusters(self, body):
        if "Marker" not in body:
            return {"Clusters": [{"Id": "j-other", "Name": "someone else's"}], "Marker": "2"}
        return {"Clusters": [{"Id": launch.id, "Name": launch.name} for launch in self.launches]}

    def _describe_cluster(self, body):
        if body["ClusterId"] == STANDING:
            return {"Cluster": {"Status": {"State": "WAITING" if self.is_standing_up else "TERMINATED"}}}
        launch = self._launch(body["ClusterId"])
        last = "TERMINATED" if launch.outcome in ("succeeded", "stopped") else "TERMINATED_WITH_ERRORS"
        status = {"State": {"up": "RUNNING", "stopping": "TERMINATING", "gone": last}[launch.machines]}
        if launch.machines != "up":
            message = "Shut down as step failed" if launch.outcome == "failed" else launch.reason
            status["StateChangeReason"] = {"Code": self.OUTCOMES[launch.outcome][1], "Message": message}
        return {"Cluster": {"Id": launch.id, "Status": status}}

    def _list_steps(self, body):
        steps = [{"Id": "s-other", "Name": "someone else's", "Status": {"State": "FAILED"}}]
        for launch in self.launches:
            if body["ClusterId"] == (STANDING if launch.is_on_standing else launch.id):
                status = {"State": self.OUTCOMES[launch.outcome][0]}
                if launch.outcome == "failed":
                    status["FailureDetails"] = {"Reason": launch.reason, "LogFile": "s3://logs/stderr.gz"}
                steps.append({"Id": launch.id, "Name": launch.request["Steps"][0]["Name"], "Status": status})
        return {"Steps": steps}

    def _terminate_job_flows(self, body):
        self._stop(*body["JobFlowIds"])

    def _cancel_steps(self, body):
        self._stop(*body["StepIds"])


class Dataproc(Service):
    engine = "dataproc"
    starts = ("workflowTemplates.instantiateInline", "jobs.submit")
    searches = ("operations.list",)
    looks = ("operations.get", "jobs.get")
    throttling = Reply.of_json({"error": {"status": "RESOURCE_EXHAUSTED", "message": "Rate exceeded"}}, 429)
    denial = Reply.of_json({"error": {"status": "PERMISSION_DENIED", "message": "may not start clusters"}}, 403)
    discovery = Discovery("dataproc", "v1")
    OPERATIONS = "projects/p/regions/r/operations/"

    def name_of(self, request):
        return self.discovery.check_request(request)["id"].removeprefix("dataproc.projects.regions.")

    def answer(self, call, request):
        resource = request.path.rsplit("/", 1)[1].split(":")[0]
        reply = getattr(self, "_" + call.replace(".", "_").lower())(resource, request)
        if reply is None:
            return Reply.of_json({"error": {"status": "NOT_FOUND", "message": "not found"}}, 404)
        self.discovery.check(reply, self.discovery.check_request(request)["response"], "reply")
        return Reply.of_json(reply)

    def num_spot_workers(self, launch):
        config = launch.request["placement"]["managedCluster"]["config"]
        return config.get("secondaryWorkerConfig", {}).get("numInstances", 0)

    def job_arguments(self, launch):
        job = (launch.request["job"] if launch.is_on_standing else launch.request["jobs"][0])["pysparkJob"]
        return [*job["pythonFileUris"], job["mainPythonFileUri"], *job["args"]]

    def _workflowtemplates_instantiateinline(self, _, request):
        body = json.loads(request.body)
        name = body["placement"]["managedCluster"]["clusterName"]
        assert re.fullmatch(r"[\w-]{1,40}", request.query["requestId"])
        assert re.fullmatch(r"[a-z][a-z0-9-]{0,33}[a-z0-9]", name)
        self.launches.append(Launch(f"operation-{len(self.launches)}", f"{name}-suffix", body))
        return {"name": self.OPERATIONS + self.launches[-1].id}

    def _operation(self, launch):
        """A workflow is done once its cluster is gone, or once it has failed to delete it."""
        is_done = launch.outcome is not None and launch.machines != "stopping"
        state = {None: "RUNNING", "succeeded": "COMPLETED", "no start": "BLOCKED"}.get(launch.outcome, "FAILED")
        node = {"stepId": launch.request["jobs"][0]["stepId"], "state": state}
        metadata = {"clusterName": launch.name, "state": "DONE" if is_done else "RUNNING", "graph": {"nodes": [node]}}
        if launch.outcome == "no start":
            metadata["createCluster"] = {"done": True, "error": launch.reason}
        elif launch.reason:
            node["error"] = launch.reason
        self.discovery.check(metadata, {"$ref": "WorkflowMetadata"}, "metadata")
        operation = {"name": self.OPERATIONS + launch.id, "metadata": metadata, "done": is_done}
        if is_done and launch.outcome != "succeeded":
            operation["error"] = {"code": 1 if launch.outcome == "stopped" else 9, "message": "Workflow failed"}
        return operation

    def _operations_get(self, resource, _):
        return self._operation(self._launch(resource))

    def _operations_list(self, _, request):
        if not request.query.get("pageToken"):
            creations = [
                {"name": self.OPERATIONS + "create", "metadata": {"clusterName": launch.name}}
                for launch in self.launches
            ]
            return {"operations": creations, "nextPageToken": "2"}
        return {"operations": [self._operation(launch) for launch in self.launches]}

    def _operations_cancel(self, resource, _):
        self._stop(resource)
        return {}

    def _clusters_get(self, resource, _):
        if resource == STANDING:
            return {"status": {"state": "RUNNING"}} if self.is_standing_up else None
        [machines] = [launch.machines for launch in self.launches if launch.name == resource]
        return None if machines == "gone" else {"status": {"state": "RUNNING" if machines == "up" else "DELETING"}}

    def _clusters_delete(self, resource, _):
        self._stop(*[launch.id for launch in self.launches if launch.name == resource])
        return {}

    def _jobs_submit(self, _, request):
        body = json.loads(request.body)
        assert body["job"]["placement"]["clusterName"] == STANDING and self.is_standing_up
        self.launches.append(Launch(body["job"]["reference"]["jobId"], STANDING, body, is_on_standing=True))
        return body["job"]

    def _jobs_get(self, resource, _):
        launch = self._launch(resource)
        state = {None: "RUNNING", "succeeded": "DONE", "stopped": "CANCELLED"}.get(launch.outcome, "ERROR")
        return {"status": {"state": state, "details": launch.reason}}

    def _jobs_cancel(self, resource, _):
        self._stop(resource)
        return {}
