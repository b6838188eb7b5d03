"""What holds on either cloud, checked on the packaged artifacts as Terraform's plan wires them."""

import hashlib
import json
import random
from collections import Counter
from pathlib import Path

from harness.emulators import wait_for
from harness.lake import Lake
from harness.loopback import Reply, Server
from harness.samples import imdb_reviews


def test_a_dropped_file_ends_in_a_report_with_the_local_metrics(stack, lake):
    reviews = imdb_reviews(400)
    if stack.scheme == "gs":
        # The run on AWS has no settings and sits out the default quiet period. Once is enough.
        stack.configure("imdb")
    stack.drop("landing/reviews.json", reviews)
    lake.put("landing/reviews.json", reviews)
    lake.run()
    stack.settle("imdb")

    assert {"sentiment", "spoiler"} <= lake.metrics("imdb").keys()
    assert stack.lake.metrics("imdb") == lake.metrics("imdb")
    assert stack.get("visualisations/imdb/index.html") == stack.get(stack.lake.status("imdb")["report"])
    if stack.scheme == "s3":
        tables = [table["Name"] for table in stack.client("glue").get_tables(DatabaseName=stack.database)["TableList"]]
    else:
        tables = [load["destinationTable"]["tableId"] for load in stack.loads]
    assert {"imdb__reviews", "imdb__predictions"} <= set(tables)
    [line] = stack.work_done("clean", "imdb")
    expected = {"level": "INFO", "severity": "INFO", "stage": "clean", "key": "landing/reviews.json", "rows": 400}
    assert line.items() >= expected.items() and isinstance(line["duration_ms"], int)


def test_many_files_dropped_together_are_cleaned_once_each_and_trained_once(stack):
    # On AWS the functions start while files are still arriving.
    stack.configure("many", quiet_seconds=5 if stack.scheme == "s3" else 0)
    keys = [f"landing/many/part-{number:02}.json" for number in range(37)]
    for seed, key in enumerate(keys):
        stack.drop(key, imdb_reviews(10, seed))
    stack.settle("many")

    assert stack.states("many") == dict.fromkeys(keys, "done")
    cleans = Counter(line["key"] for line in stack.work_done("clean", "many"))
    assert [cleans[key] for key in keys] == [1] * 37
    assert [line["rows"] for line in stack.work_done("train", "many")] == [370]
    # Work that was done twice and committed once would show here.
    assert set(Counter(stack.written("clean", "cleaned/many/")).values()) == {1}
    assert sum(key.endswith("/run.json") for key in stack.written("train", "models/many/")) == 1


def test_odd_keys_work_and_a_bad_file_blocks_nothing(stack):
    loose, encoded, bad = "landing/a b+c é%.csv", "landing/reviews/x=1&y%20z%2B.csv", "landing/reviews/cut.json.gz"
    stack.configure("reviews")
    stack.put(bad, b"\x1f\x8b\x08\x00" + random.Random(0).randbytes(200))
    for seed, key in enumerate([loose, encoded]):
        rows = [f"{review['rating'] or ''},{review['review_detail']}" for review in imdb_reviews(100, seed)]
        stack.put(key, "\n".join(["rating,text", *rows]).encode())
    stack.settle("reviews")

    assert stack.states("reviews") == {loose: "done", encoded: "done", bad: "failed"}
    status = stack.lake.status("reviews")
    assert "sentiment" in status["tasks"]
    assert [bad in file["error"] for file in status["files"] if file["key"] == bad] == [True]
    assert [line["message"] for line in stack.logs("clean") if line.get("key") == bad and line["level"] == "ERROR"] == [
        "failed"
    ]


def test_the_schedule_notices_a_deleted_file(stack):
    stack.configure("shrinking")
    for seed in range(2):
        stack.drop(f"landing/shrinking/{seed}.json", imdb_reviews(60, seed))
    stack.settle("shrinking")
    stack.delete("landing/shrinking/1.json")
    for stage in stack.plan.stages:
        stack.tick(stage)
    stack.settle("shrinking")

    assert wait_for(lambda: 60 in [line["rows"] for line in stack.work_done("train", "shrinking")], "the log")
    assert stack.states("shrinking") == {"landing/shrinking/0.json": "done"}


def test_only_manifests_wake_a_later_stage_and_they_are_written_last(stack):
    stack.configure("ordered")
    stack.put("cleaned/ordered/foreign/_SUCCESS", b"")
    stack.drop("landing/ordered/reviews.json", imdb_reviews(60))
    stack.settle("ordered")

    stages = list(stack.plan.stages.values())
    roots = {"clean": "cleaned", "featurize": "trusted", "train": "models", "visualize": "visualisations"}
    for name, root in roots.items():
        writes = [key for key in stack.written(name, "") if "/ordered/" in key and not key.startswith("state/")]
        # The stable copy of the report follows its commit.
        *data, manifest = [key for key in writes if key != "visualisations/ordered/index.html"]
        assert data and manifest.startswith(f"{root}/_manifests/")
        assert not any(stage.is_triggered_by(key) for key in data for stage in stages)
    assert not any("foreign" in (key or "") for _, key in stack.recorders["featurize"].calls)


def test_a_bad_request_is_recorded_and_acknowledged(stack):
    stack.put("requests/typo.toml", b"sorce = 'imdb'")
    stack.deliver_events()
    [request] = wait_for(lambda: [found for found in stack.lake.status()["requests"] if found["error"]], "the failure")
    assert (request["key"], request["state"]) == ("requests/typo.toml", "failed")


def test_a_download_of_several_parts_stays_within_the_rights_of_acquire(stack):
    """A function refuses to fetch from loopback, so the command makes its calls for it."""
    content = b"About these reviews.\n" * 500_000
    as_acquire = Lake(stack.lake.binary, stack.lake.location, stack.environment(stack.recorders["acquire"].endpoint))
    with Server(lambda _: Reply(200, content)) as site:
        as_acquire.call("acquire", f"{site.endpoint}/README.md", "--dataset", "fetched")
    assert hashlib.md5(stack.get("landing/fetched/README.md")).digest() == hashlib.md5(content).digest()
    assert stack.written("acquire", "landing/fetched/")


def test_every_command_works_on_a_lake_under_a_prefix(stack, tmp_path):
    lake = Lake(stack.lake.binary, f"{stack.lake.location}/teams/a b", stack.lake.environment)
    source = tmp_path / "a b+c é%.json"
    source.write_text(json.dumps(imdb_reviews(200)))

    assert ("clean", "landing/films/a b+c é%.json") in lake.work_done(source, "--dataset", "films")
    assert lake.work_done(source, "--dataset", "films") == []
    assert stack.get("teams/a b/landing/films/a b+c é%.json") == source.read_bytes()
    predicted = lake.call("predict", "--task", "sentiment", "--text", "superb, moving and clever")
    assert json.loads(predicted.stdout)["prediction"] == 1
    lake.call("retry")
    lake.call("gc")
    page = stack.get(f"teams/a b/{lake.status('films')['report']}")
    assert page.lower().startswith(b"<!doctype html")
    copy = Path(lake.call("report").stdout.strip())
    assert copy.read_bytes() == page and copy.stat().st_mode & 0o077 == 0
    copy.unlink()
