"""The requests that reach a Cloud Run service, and when and how it answers."""

import gzip
import json
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from uuid import uuid4

import pytest
from harness import google_events
from harness.emulators import wait_for
from harness.loopback import Reply, Request
from harness.samples import imdb_reviews


@pytest.fixture
def landed(gcp):
    """A file in a data set of its own, which no event has announced. Decoding its name would change it."""
    key = f"landing/{uuid4().hex}/a b+c%20é.json"
    gcp.configure(key.split("/")[1], quiet_seconds=3600)
    gcp.drop(key, imdb_reviews(5))
    return key


def outputs(gcp, key):
    return gcp.written("clean", f"cleaned/{key.split('/')[1]}/")


@contextmanager
def held_mid_run(gcp, instance, key):
    """Sends the file's event and holds clean at its first read until the context ends. Gives the future answer."""
    is_reading, may_go_on = threading.Event(), threading.Event()

    def hold(request):
        if request.path.endswith(key):
            is_reading.set()
            may_go_on.wait()

    gcp.recorders["clean"].interfere = hold
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(instance.send, google_events.binary(gcp.bucket, key))
        try:
            assert is_reading.wait(120)
            yield answer
        finally:
            may_go_on.set()


@pytest.mark.parametrize("shape", google_events.SHAPES)
def test_the_work_is_done_when_the_answer_comes(gcp, landed, shape):
    assert gcp.instances["clean"].send(shape(gcp.bucket, landed)).status == 200
    assert gcp.states(landed.split("/")[1]) == {landed: "done"}
    assert [line["rows"] for line in gcp.logs("clean") if line.get("key") == landed] == [5]


def test_a_duplicate_mid_run_is_not_acknowledged_and_does_no_work(gcp, landed):
    duplicate = google_events.binary(gcp.bucket, landed)
    with gcp.new_instance("clean") as second:
        with held_mid_run(gcp, gcp.instances["clean"], landed) as first:
            assert second.send(duplicate).status == 503
            assert not first.done()
        assert first.result().status == 200
        assert second.send(duplicate).status == 200
    assert len(outputs(gcp, landed)) == len(set(outputs(gcp, landed))) > 0


def test_sigterm_lets_the_request_under_way_finish(gcp, landed):
    with gcp.new_instance("clean") as instance:
        with held_mid_run(gcp, instance, landed) as answer:
            instance.process.send_signal(signal.SIGTERM)
            wait_for(lambda: instance.logs()[-1]["message"].startswith("stopping"), "the signal to arrive")
        assert answer.result().status == 200
        assert instance.process.wait(120) == 0
    assert outputs(gcp, landed)


def test_a_failing_store_brings_the_event_back(gcp, landed):
    event = google_events.push_with_payload(gcp.bucket, landed)
    gcp.recorders["clean"].interfere = lambda request: request.path.endswith(landed) and Reply(503)
    assert gcp.instances["clean"].send(event).status == 503
    gcp.recorders["clean"].interfere = None
    assert gcp.instances["clean"].send(event).status == 200
    assert outputs(gcp, landed)


def test_a_manifest_whose_part_is_not_there_yet_is_asked_for_again(gcp, landed):
    assert gcp.instances["clean"].send(google_events.binary(gcp.bucket, landed)).status == 200
    dataset = landed.split("/")[1]
    [part] = gcp.lake.status(dataset)["tables"]["reviews"]
    [manifest] = gcp.keys(f"cleaned/_manifests/{dataset}/")
    content, event = gcp.get(part), google_events.binary(gcp.bucket, manifest)
    gcp.delete(part)
    assert gcp.instances["featurize"].send(event).status == 503
    assert not gcp.keys(f"trusted/_manifests/{dataset}/")
    gcp.put(part, content)
    assert gcp.instances["featurize"].send(event).status == 200
    assert gcp.keys(f"trusted/_manifests/{dataset}/")


def test_a_bad_file_that_settles_last_still_wakes_training(gcp):
    gcp.configure("late")
    gcp.drop("landing/late/good.json", imdb_reviews(60))
    gcp.put("landing/late/bad.json.gz", gzip.compress(b"[]")[:12])
    gcp.deliver_events(held_back={"landing/late/bad.json.gz", "landing/late/reviewlake.toml"})
    assert gcp.keys("trusted/_manifests/late/") and not gcp.keys("models/late/")
    gcp.settle("late")
    assert gcp.states("late") == {"landing/late/good.json": "done", "landing/late/bad.json.gz": "failed"}


def test_events_about_something_else_are_acknowledged(gcp, landed):
    audit = {"specversion": "1.0", "type": "google.cloud.audit.log.v1.written", "data": {"severity": "INFO"}}
    for event in [
        google_events.binary("another-bucket", landed),
        google_events.binary(gcp.bucket, "state/clean/leases/any.json"),
        google_events.binary(gcp.bucket, "landing/gone.json"),
        Request("POST", "/", body=json.dumps(audit).encode()),
    ]:
        assert gcp.instances["clean"].send(event).status == 200
    assert not outputs(gcp, landed)


@pytest.mark.parametrize("body", [b"", b"not json", b"[]", b'{"message": {"data": "!"}}', b"[" * 200])
def test_an_unreadable_request_is_refused(gcp, body):
    assert gcp.instances["clean"].send(Request("POST", "/", body=body)).status == 400


def test_an_object_stored_with_gzip_encoding_is_read(gcp):
    """As `gcloud storage cp --gzip-local` stores it."""
    key = "landing/encoded/reviews.json"
    gcp.configure("encoded", quiet_seconds=3600)
    gcp.put(key, gzip.compress(json.dumps(imdb_reviews(50)).encode()), contentEncoding="gzip")
    assert gcp.instances["clean"].send(google_events.binary(gcp.bucket, key)).status == 200
    assert [line.get("rows") for line in gcp.logs("clean") if line.get("key") == key] == [50]
