"""The binary refuses a key that it does not know, so Terraform's cluster settings must not drift from it."""

import json

from harness.emulators import DUMMY_KEYS
from harness.loopback import Reply, Server


def test_the_binary_accepts_what_terraform_gives_it(full, lake):
    variable = {"aws": "REVIEWLAKE_EMR", "gcp": "REVIEWLAKE_DATAPROC"}[full.cloud]
    settings = full.stages["train"].environment[variable]
    with Server(lambda _: Reply(403)) as server:
        endpoints = dict.fromkeys(["AWS_ENDPOINT_URL", "REVIEWLAKE_GOOGLE_ENDPOINT"], server.endpoint)
        lake.environment |= DUMMY_KEYS | endpoints | {variable: settings}
        lake.call("status")
        lake.environment[variable] = json.dumps(json.loads(settings) | {"wrokers": 2})
        assert "unknown field `wrokers`" in lake.call("status", code=2).stderr
