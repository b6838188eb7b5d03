import os

import pytest
from harness import deployment, terraform

AWKWARD_TAG = 'it\'s "$HOME" `id` \\n'

EVERY_OPTION = {
    "aws": {
        "region": "eu-west-1",
        "worker": {},
        "emr": {"standing": True, "workers": 3, "spot_workers": 4, "idle_minutes": 20},
        "alerts": {"email": "ops@example.com", "monthly_budget_usd": 20},
        "tags": {"note": AWKWARD_TAG},
    },
    "gcp": {
        "image": None,
        "worker": {},
        "dataproc": {"standing": True, "workers": 3, "spot_workers": 4, "idle_minutes": 20},
        "alerts": {"email": "ops@example.com"},
    },
}


class Stubs:
    """A folder of commands that record how they were called and do nothing else."""

    def __init__(self, folder):
        self.folder = folder
        self.log = folder / "calls"
        self.log.touch()

    def add(self, name, then="", folder=None):
        path = (folder or self.folder) / name
        path.write_text(f'#!/bin/bash\necho {name} "$@" >>"{self.log}"\n{then}\n')
        path.chmod(0o755)

    def environment(self, **variables):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("GITHUB_", "REVIEWLAKE_", "AWS_"))}
        return inherited | {"PATH": f"{self.folder}:{os.environ['PATH']}"} | variables

    def calls(self):
        return self.log.read_text().splitlines()


@pytest.fixture
def stubs(tmp_path_factory):
    return Stubs(tmp_path_factory.mktemp("stubs"))


@pytest.fixture(scope="session")
def image_tools(tmp_path_factory):
    tools = Stubs(tmp_path_factory.mktemp("image-tools"))
    tools.add("docker")
    tools.add("gcloud")
    return tools


def with_every_option(cloud, image_tools):
    variables = deployment.VARIABLES[cloud] | EVERY_OPTION[cloud] | {"stages": {"train": {"memory_mb": 10240}}}
    return deployment.deployment_of(cloud, terraform.resources(cloud, variables, image_tools.environment()))


@pytest.fixture(scope="session")
def aws(image_tools):
    """AWS with every option on."""
    return with_every_option("aws", image_tools)


@pytest.fixture(scope="session")
def gcp(image_tools):
    """Google Cloud with every option on."""
    return with_every_option("gcp", image_tools)


@pytest.fixture(params=["aws", "gcp"])
def full(request):
    """Each cloud with every option on."""
    return request.getfixturevalue(request.param)
