"""The `acquire` command and request files, from the download to the cleaned table."""

import io
import json
import zipfile

import pytest
from harness import samples
from harness.loopback import Reply, Server

TOKEN = "a-token-that-no-log-may-show"
SIGNATURE = "a-signature-that-no-log-may-show"
REVIEWS = json.dumps(samples.imdb_reviews(50)).encode()


def zipped(name, content):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        writer.writestr(name, content)
    return archive.getvalue()


@pytest.fixture
def server(lake):
    """Kaggle, with one data set whose only file arrives zipped, and a plain file server."""
    replies = {
        "GetDataset": Reply.of_json({"currentVersionNumber": 2}),
        "ListDatasetFiles": Reply.of_json({"datasetFiles": [{"name": "part.json", "totalBytes": str(len(REVIEWS))}]}),
        "DownloadDataset": Reply(302, headers={"location": f"/part.json.zip?signature={SIGNATURE}"}),
        "part.json.zip": Reply(200, zipped("part.json", REVIEWS)),
        "reviews.json": Reply(200, REVIEWS, {"etag": '"1"'}),
    }

    def script(request):
        if ("authorization" in request.headers) != (request.method == "POST"):
            return Reply(401)
        return replies.get(request.path.rsplit("/", 1)[1], Reply(404))

    with Server(script) as server:
        lake.environment |= {"REVIEWLAKE_KAGGLE_ENDPOINT": server.endpoint, "KAGGLE_API_TOKEN": TOKEN}
        yield server


def assert_keeps_secrets(lake, *results):
    written = [path.read_bytes() for path in lake.root.glob("state/**/*") if path.is_file()]
    for text in written + [(result.stdout + result.stderr).encode() for result in results]:
        assert TOKEN.encode() not in text and SIGNATURE.encode() not in text


def test_the_command_lands_a_kaggle_data_set_once_and_needs_no_home(lake, server):
    first, second = lake.call("acquire", "imdb"), lake.call("acquire", "imdb")
    assert first.stdout.startswith("landed") and second.stdout.startswith("up to date")
    assert (lake.root / "landing/imdb/part.json").read_bytes() == REVIEWS
    assert_keeps_secrets(lake, first, second)


def test_an_address_joins_the_data_set_of_its_layout(lake, server):
    result = lake.call("acquire", f"{server.endpoint}/reviews.json?signature={SIGNATURE}")
    lake.run("--until", "clean")
    assert lake.query("imdb", "select count(*) from reviews") == [(50,)]
    assert_keeps_secrets(lake, result)


def test_bad_usage_and_a_failed_download_have_their_exit_codes(lake, server):
    assert "kaggle:owner/slug" in lake.call("acquire", "reviews.csv", code=2).stderr
    result = lake.call("acquire", f"{server.endpoint}/missing.json?signature={SIGNATURE}", code=1)
    assert "404" in result.stderr
    assert_keeps_secrets(lake, result)


def test_request_files_are_served_once_and_a_bad_one_blocks_nothing(lake, server):
    lake.put("requests/bad.toml", 'sauce = "imdb"')
    lake.put("requests/good.toml", 'source = "kaggle:ada/shop"\nfiles = ["*.json"]')
    result = lake.run("--until", "clean", code=1)
    bad, good = lake.status()["requests"]
    assert (bad["state"], good["state"]) == ("failed", "done") and "line 1" in bad["error"]
    assert lake.query("shop", "select count(*) from reviews") == [(50,)]
    assert lake.work_done("--until", "clean", code=1) == []
    assert_keeps_secrets(lake, result)
