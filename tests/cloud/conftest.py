import platform
import subprocess
from contextlib import ExitStack
from pathlib import Path

import pytest
from harness import deployment
from harness.aws_stack import AwsStack
from harness.gcp_stack import GcpStack


@pytest.fixture(scope="session")
def package_script():
    return Path(__file__).resolve().parents[2] / "scripts/package"


@pytest.fixture(scope="session")
def package(package_script, binary, tmp_path_factory):
    """The folder that scripts/package fills."""
    folder = tmp_path_factory.mktemp("dist")
    # A binary linked against a later glibc cannot run on Lambda, so there the script makes a build of its own.
    is_fit = tuple(map(int, platform.libc_ver()[1].split("."))) <= (2, 36)
    subprocess.run([package_script, "--out", folder, *(["--binary", binary] if is_fit else [])], check=True)
    return folder


@pytest.fixture(scope="session")
def deploy(binary, package, tmp_path_factory):
    """Gives the one deployment of each kind. Tests share it, and keep to data sets of their own."""
    stacks = {}
    with ExitStack() as exits:

        def deployed(kind):
            if kind not in stacks:
                stacks[kind] = kind(exits, binary, package, tmp_path_factory.mktemp(kind.scheme))
            return stacks[kind]

        yield deployed


def _within_policy(stack):
    """After every test, each store call that a stage has made must be one that Terraform allows that stage."""
    yield stack
    # Each data set left behind would slow every later `status` and tick.
    for key in stack.keys(""):
        stack.delete(key)
    for stage, recorder in stack.recorders.items():
        recorder.interfere = None
        store_calls = [(action, key) for action, key in list(recorder.calls) if key is not None]
        assert deployment.denied(stack.plan, stage, store_calls) == [], f"{stage} lacks these rights"


@pytest.fixture
def aws(deploy):
    yield from _within_policy(deploy(AwsStack))


@pytest.fixture
def gcp(deploy):
    yield from _within_policy(deploy(GcpStack))


@pytest.fixture(params=["aws", "gcp"])
def stack(request):
    return request.getfixturevalue(request.param)
