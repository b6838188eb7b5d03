"""The real train function on an emulated bucket, beside a scripted EMR or Dataproc."""

import itertools
import json
from contextlib import ExitStack
from types import SimpleNamespace
from urllib.parse import quote, urlencode

import pytest
from harness import emulators, google_events, samples
from harness.gcp_stack import Instance
from harness.lake import Lake
from harness.loopback import Request, Server, send
from harness.spark_services import STANDING, Dataproc, Emr

BUCKET = "clusters"
SHAPE = {"name": "reviews", "workers": 3, "spot_workers": 4, "standing_cluster": STANDING, "disk_gb": None}
EMR = SHAPE | {
    "release": "emr-7.13.0",
    "service_role": "service",
    "instance_profile": "nodes",
    "subnet_id": "subnet-1",
    "log_uri": "s3://logs/",
    "primary_type": "m6i.xlarge",
    "worker_type": "r6i.2xlarge",
    "bootstrap": [{"path": "s3://code/bootstrap.sh", "args": []}],
}
DATAPROC = SHAPE | {
    "project": "p",
    "region": "r",
    "zone": "r-a",
    "image": "2.3-debian12",
    "service_account": "nodes@p.example",
    "subnetwork": "nodes",
    "network_tags": ["spark"],
    "staging_bucket": "scratch",
    "temp_bucket": "scratch",
    "primary_type": "n2-standard-4",
    "worker_type": "n2-highmem-8",
    "bootstrap": [{"path": "gs://code/bootstrap.sh"}],
}
_prefixes = itertools.count()


class S3:
    scheme, kind, variables = "s3", Emr, {"REVIEWLAKE_EMR": json.dumps(EMR)}
    start = staticmethod(emulators.ministack)

    def __init__(self, endpoint):
        self.endpoint, self.client = endpoint, emulators.aws_client("s3", endpoint)
        self.client.create_bucket(Bucket=BUCKET)

    def environment(self, service_endpoint):
        return emulators.DUMMY_KEYS | {"AWS_ENDPOINT_URL": self.endpoint, "AWS_ENDPOINT_URL_EMR": service_endpoint}

    def put(self, key, content):
        self.client.put_object(Bucket=BUCKET, Key=key, Body=content)

    def delete(self, key):
        self.client.delete_object(Bucket=BUCKET, Key=key)

    def objects(self, prefix):
        keys = [found["Key"] for found in self.client.list_objects_v2(Bucket=BUCKET, Prefix=prefix)["Contents"]]
        return {key: self.client.get_object(Bucket=BUCKET, Key=key)["Body"].read() for key in keys}


class Gcs:
    scheme, kind, variables = "gs", Dataproc, {"REVIEWLAKE_DATAPROC": json.dumps(DATAPROC)}
    start = staticmethod(emulators.fake_gcs)

    def __init__(self, endpoint):
        self.endpoint = endpoint
        send(endpoint, Request("POST", "/storage/v1/b", body=json.dumps({"name": BUCKET}).encode()))

    def environment(self, service_endpoint):
        return {"STORAGE_EMULATOR_HOST": self.endpoint, "REVIEWLAKE_GOOGLE_ENDPOINT": service_endpoint}

    def _object(self, method, key, query=""):
        return send(self.endpoint, Request(method, f"/storage/v1/b/{BUCKET}/o/{quote(key, safe='')}{query}")).body

    def put(self, key, content):
        query = urlencode({"uploadType": "media", "name": key})
        send(self.endpoint, Request("POST", f"/upload/storage/v1/b/{BUCKET}/o?{query}", body=content))

    def delete(self, key):
        self._object("DELETE", key)

    def objects(self, prefix):
        listing = send(self.endpoint, Request("GET", f"/storage/v1/b/{BUCKET}/o?{urlencode({'prefix': prefix})}"))
        return {found["name"]: self._object("GET", found["name"], "?alt=media") for found in listing.json()["items"]}


class Deployed:
    """One lake whose data set `shop` is ready to train. `lake` is a user's view, without the deployment's variables."""

    def __init__(self, exits, binary, bucket, folder):
        self.exits, self.binary, self.bucket, self.folder = exits, binary, bucket, folder
        self.service, self.prefix = bucket.kind(), f"lake-{next(_prefixes)}/"
        self.url = f"{bucket.scheme}://{BUCKET}/{self.prefix}".rstrip("/")
        self.lake = Lake(binary, self.url, bucket.environment(exits.enter_context(Server(self.service)).endpoint))
        self.configure(self.service.engine)
        self.land("first.json")
        self.function = self.start_function(**bucket.variables)

    def start_function(self, **variables):
        # The train stage is the same in both hosts, and this one answers over plain HTTP.
        stage = SimpleNamespace(args=["serve", "cloud-run", "--stage", "train"], environment={}, health_path="/health")
        environment = self.lake.environment | {"REVIEWLAKE_LAKE": self.url} | variables
        log = self.folder / f"function-{len(list(self.folder.iterdir()))}.log"
        return self.exits.enter_context(Instance(self.binary, stage, environment, log))

    def configure(self, engine, more="", tasks=("sentiment",)):
        text = f'engine = "{engine}"\n[train]\nquiet_seconds = 0\ntasks = {json.dumps(tasks)}\n{more}'
        self.bucket.put(f"{self.prefix}landing/shop/reviewlake.toml", text.encode())

    def land(self, name, num_reviews=300, seed=0):
        reviews = samples.imdb_reviews(num_reviews, seed)
        self.bucket.put(f"{self.prefix}landing/shop/{name}", json.dumps(reviews).encode())
        self.lake.run("--until", "featurize")

    def event(self):
        return self.function.send(google_events.binary(BUCKET, f"{self.prefix}trusted/_manifests/shop/any.json"))

    def tick(self):
        """Lets the schedule fire, and returns the data set's status."""
        reply = self.function.send(Request("POST", "/reconcile"))
        assert reply.status == 200, reply
        assert not self.service.complaints
        return self.lake.status()["datasets"].get("shop")


@pytest.fixture(scope="session", params=["emr", "dataproc"])
def bucket(request, tmp_path_factory):
    kind = {"emr": S3, "dataproc": Gcs}[request.param]
    with kind.start(tmp_path_factory.mktemp("emulator")) as endpoint:
        yield kind(endpoint)


@pytest.fixture
def deployed(binary, bucket, tmp_path):
    with ExitStack() as exits:
        deployed = Deployed(exits, binary, bucket, tmp_path)
        yield deployed
    assert not deployed.service.complaints


@pytest.fixture
def service(deployed):
    return deployed.service
