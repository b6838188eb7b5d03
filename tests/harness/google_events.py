"""An object's creation in each shape that Google posts, built from Google's and CloudEvents' own types."""

import base64
import json

from cloudevents.v1.conversion import to_binary, to_structured
from cloudevents.v1.http import CloudEvent
from google.events.cloud.storage_v1 import StorageObjectData

from .loopback import Request


def _data(bucket, name):
    return json.loads(StorageObjectData.to_json(StorageObjectData(bucket=bucket, name=name, generation=1, size=2)))


def _cloud_event(bucket, name):
    attributes = {
        "type": "google.cloud.storage.object.v1.finalized",
        "source": f"//storage.googleapis.com/projects/_/buckets/{bucket}",
        "datacontenttype": "application/json",
    }
    return CloudEvent(attributes, _data(bucket, name))


def binary(bucket, name, path="/"):
    return Request("POST", path, *to_binary(_cloud_event(bucket, name)))


def structured(bucket, name, path="/"):
    return Request("POST", path, *to_structured(_cloud_event(bucket, name)))


def _push(path, **message):
    body = {"message": message | {"messageId": "1"}, "subscription": "projects/test-project/subscriptions/stage"}
    return Request("POST", path, {"content-type": "application/json"}, json.dumps(body).encode())


def push_with_payload(bucket, name, path="/"):
    return _push(path, data=base64.b64encode(json.dumps(_data(bucket, name)).encode()).decode())


def push_with_attributes(bucket, name, path="/"):
    return _push(path, attributes={"eventType": "OBJECT_FINALIZE", "bucketId": bucket, "objectId": name})


SHAPES = [binary, structured, push_with_payload, push_with_attributes]
