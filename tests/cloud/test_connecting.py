"""Lake addresses, variables and secrets."""

import base64

import pytest
from harness.emulators import DUMMY_KEYS
from harness.lake import Lake
from harness.loopback import Reply, Server

TOKEN = "a-token-that-no-log-may-show"


@pytest.fixture
def refusing():
    """Both clouds' endpoints, at a server that refuses everything."""
    with Server(lambda _: Reply(403)) as server:
        yield DUMMY_KEYS | {"AWS_ENDPOINT_URL": server.endpoint, "STORAGE_EMULATOR_HOST": server.endpoint}


@pytest.mark.parametrize(
    ("address", "variables", "cure"),
    [
        ("s3://", {}, "name a bucket"),
        ("s3:/bucket", {}, "s3://bucket[/prefix]"),
        ("gs://bucket/a/../b", {}, "remove the empty"),
        ("azure://bucket", {}, "a lake is a folder"),
        ("s3://bucket", {}, "check this account's rights"),
        ("gs://bucket", {}, "check this account's rights"),
        ("gs://bucket", {"REVIEWLAKE_WORKER": "yes"}, "`true` or `false`"),
        ("gs://bucket", {"REVIEWLAKE_BIGQUERY_DATASET": "project.data"}, "REVIEWLAKE_BIGQUERY_LOCATION"),
        ("s3://bucket", {"REVIEWLAKE_KAGGLE_SECRET": TOKEN}, "must be a secret's ARN"),
    ],
)
def test_a_lake_that_cannot_be_used_says_why(binary, refusing, address, variables, cure):
    stderr = Lake(binary, address, refusing | variables).call("status", code=2).stderr
    assert cure in stderr and TOKEN not in stderr


def test_the_lambda_host_says_so_outside_lambda(binary, refusing):
    stderr = Lake(binary, "s3://bucket", refusing).call("serve", "lambda", "--stage", "clean", code=2).stderr
    assert "only runs inside AWS Lambda" in stderr


def sent_to_kaggle(binary, folder, variables):
    seen = []

    def kaggle(request):
        seen.append(request.headers.get("authorization"))
        return Reply.of_json({"code": 401, "message": "unauthenticated"}, 401)

    with Server(kaggle) as server:
        lake = Lake(binary, folder, variables | {"REVIEWLAKE_KAGGLE_ENDPOINT": server.endpoint})
        stdout, stderr = lake.start("acquire", "kaggle:owner/slug").communicate(timeout=120)
    assert TOKEN not in stdout + stderr
    return set(seen)


def test_the_kaggle_token_comes_from_secrets_manager_once_it_is_set(aws, binary, tmp_path):
    arn = aws.client("secretsmanager").create_secret(Name="kaggle")["ARN"]
    variables = aws.lake.environment | {"REVIEWLAKE_KAGGLE_SECRET": arn}
    assert sent_to_kaggle(binary, tmp_path, variables) == {None}
    aws.client("secretsmanager").put_secret_value(SecretId=arn, SecretString=TOKEN)
    assert sent_to_kaggle(binary, tmp_path, variables) == {f"Bearer {TOKEN}"}


def test_the_kaggle_token_comes_from_secret_manager(binary, tmp_path):
    name, version = "projects/p/secrets/kaggle", {"payload": {"data": base64.b64encode(f"{TOKEN}\n".encode()).decode()}}
    paths = {f"/v1/{name}/versions/latest:access": Reply.of_json(version)}
    with Server(lambda request: paths.get(request.path, Reply(404))) as google:
        variables = {"REVIEWLAKE_GOOGLE_ENDPOINT": google.endpoint, "REVIEWLAKE_KAGGLE_SECRET": name}
        assert sent_to_kaggle(binary, tmp_path, variables) == {f"Bearer {TOKEN}"}
