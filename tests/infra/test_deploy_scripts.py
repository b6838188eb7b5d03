"""scripts/deploy and scripts/release, in a copy of the repository's skeleton where every tool is a stub."""

import hashlib
import shutil
import subprocess
import tarfile

import pytest
from harness.terraform import REPOSITORY

PACKAGE = 'cd "$(dirname "$0")/.." && mkdir -p dist/cloudrun && touch dist/lambda.zip dist/cloudrun/reviewlake'
TERRAFORM = """case $1 in
  init) [ -f .terraform.lock.hcl ] || echo $RANDOM$RANDOM >.terraform.lock.hcl ;;
  plan) touch "${3#-out=}" ;;
  show) echo "Plan: 1 to add" ;;
esac"""


@pytest.fixture
def run(tmp_path, stubs):
    for folder in ("scripts", "infra/aws", "infra/gcp"):
        (tmp_path / folder).mkdir(parents=True)
    for name in ("scripts/deploy", "scripts/release", "LICENSE"):
        shutil.copy(REPOSITORY / name, tmp_path / name)
    (tmp_path / "Cargo.toml").write_text('[workspace.package]\nversion = "1.2.3"\n')
    stubs.add("package", PACKAGE, folder=tmp_path / "scripts")
    stubs.add("terraform", TERRAFORM)
    stubs.add("gh")

    def run(script, *arguments, **variables):
        command = [tmp_path / "scripts" / script, *arguments]
        return subprocess.run(command, env=stubs.environment(**variables), capture_output=True, text=True, check=False)

    return run


def test_deploy_builds_then_applies_with_the_users_options(run, stubs):
    assert run("deploy", "aws", "-var", "name=reviews").returncode == 0
    assert stubs.calls() == ["terraform init -migrate-state", "package", "terraform apply -var name=reviews"]


def test_a_failed_build_applies_nothing(run, stubs, tmp_path):
    stubs.add("package", "exit 1", folder=tmp_path / "scripts")
    assert run("deploy", "gcp").returncode == 1
    assert stubs.calls()[-1] == "package"


def test_a_saved_plan_is_applied_as_it_is_on_another_machine(run, stubs, tmp_path):
    summary, lock = tmp_path / "summary", tmp_path / "infra/gcp/.terraform.lock.hcl"
    assert "no saved plan" in run("deploy", "gcp", "apply-plan").stderr
    assert run("deploy", "gcp", "plan", "--no-build", GITHUB_STEP_SUMMARY=str(summary)).returncode == 0
    assert "Plan: 1 to add" in summary.read_text()
    providers = lock.read_text()
    lock.unlink()

    assert run("deploy", "gcp", "apply-plan").returncode == 0
    assert lock.read_text() == providers
    assert stubs.calls()[-1] == f"terraform apply {tmp_path}/dist/gcp.tfplan"
    assert "package" not in stubs.calls()


def test_destroy_builds_only_if_nothing_is_built(run, stubs):
    for _ in range(2):
        assert run("deploy", "aws", "destroy").returncode == 0
    assert stubs.calls().count("package") == 1
    assert stubs.calls().count("terraform destroy") == 2


@pytest.mark.parametrize(("cloud", "backend"), [("aws", "s3"), ("gcp", "gcs")])
def test_a_state_bucket_becomes_the_backend(run, tmp_path, cloud, backend):
    assert run("deploy", cloud, REVIEWLAKE_STATE_BUCKET="states", AWS_REGION="eu-west-1").returncode == 0
    written = tmp_path / "infra" / cloud / "backend.tf"
    assert f'backend "{backend}"' in written.read_text()
    assert '"states"' in written.read_text()
    subprocess.run([REPOSITORY / "scripts/offline-terraform", "fmt", "-check", written], check=True)


def test_a_workflow_never_keeps_the_state_on_its_runner(run, stubs):
    result = run("deploy", "aws", GITHUB_ACTIONS="true", REVIEWLAKE_STATE_BUCKET="")
    assert (result.returncode, stubs.calls()) == (1, [])
    assert "REVIEWLAKE_STATE_BUCKET" in result.stderr


@pytest.mark.parametrize(
    "command", ["deploy", "deploy azure", "deploy aws destory", "release", "release v1.2.3 --pubish"]
)
def test_bad_usage_runs_nothing(run, stubs, command):
    result = run(*command.split())
    assert (result.returncode, stubs.calls()) == (2, [])
    assert "usage:" in result.stderr


def test_a_release_must_be_tagged_with_the_crates_version(run, stubs):
    result = run("release", "v1.2.4", "--publish")
    assert (result.returncode, stubs.calls()) == (1, [])
    assert "v1.2.3" in result.stderr


def test_a_release_has_the_command_the_artifacts_and_their_sums(run, stubs, tmp_path):
    assert "nothing to publish" in run("release", "v1.2.3", "--publish").stderr
    assert run("release", "v1.2.3").returncode == 0
    assert stubs.calls() == ["package"]
    assert run("release", "v1.2.3", "--publish").returncode == 0

    release = tmp_path / "dist/release"
    expected = {
        "reviewlake-v1.2.3-deploy.tar.gz": "dist/lambda.zip",
        "reviewlake-v1.2.3-x86_64-linux.tar.gz": "reviewlake",
    }
    for name, member in expected.items():
        with tarfile.open(release / name) as archive:
            assert member in archive.getnames()
        digest = hashlib.sha256((release / name).read_bytes()).hexdigest()
        assert f"{digest}  {name}" in (release / "SHA256SUMS").read_text()
    assert set(stubs.calls()[-1].split(" -- ")[1].split()) == {"SHA256SUMS", *expected}
