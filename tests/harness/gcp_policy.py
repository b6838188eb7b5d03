"""Judges a Cloud Storage call against an account's bindings. An unknown role fails the test instead of passing it."""

import re
from functools import cache

import celpy
from celpy import celtypes

# What each role grants on objects, from Google's reference of predefined roles.
OBJECT_RIGHTS = {
    "roles/storage.legacyBucketReader": {"list"},
    "roles/storage.objectViewer": {"get", "list"},
    "roles/storage.objectUser": {"get", "list", "create", "delete", "update"},
    "roles/bigquery.jobUser": set(),
    "roles/dataproc.editor": set(),
    "roles/logging.logWriter": set(),
    "roles/monitoring.metricWriter": set(),
}
MAX_LOGICAL_OPERATORS = 12


def _extract(name, template):
    """IAM's extract(): the text between the template's two ends, or nothing if either is missing."""
    before, after = re.split(r"\{\w+\}", template)
    found = re.search(f"{re.escape(before)}(.*?){re.escape(after) or '$'}", name, re.DOTALL)
    return celtypes.StringType(found[1] if found else "")


@cache
def _program(expression):
    assert len(re.findall(r"&&|\|\||!(?!=)", expression)) <= MAX_LOGICAL_OPERATORS, f"IAM would refuse {expression}"
    environment = celpy.Environment()
    return environment.program(environment.compile(expression), functions={"extract": _extract})


@cache
def holds(expression, resource_name):
    return bool(_program(expression).evaluate({"resource": celpy.json_to_cel({"name": resource_name})}))


def _object_rights(resources, role):
    for custom in resources.all("google_project_iam_custom_role", name=role):
        return {name.rpartition(".")[2] for name in custom["permissions"] if name.startswith("storage.objects.")}
    assert role in OBJECT_RIGHTS, f"cannot judge {role}"
    return OBJECT_RIGHTS[role]


def may(resources, bucket, member, permission, key):
    """Listing is judged on the bucket, whatever its prefix. Bindings on the project reach the bucket too."""
    right = permission.removeprefix("storage.objects.")
    name = f"projects/_/buckets/{bucket}" + ("" if right == "list" else f"/objects/{key}")
    bindings = resources.all("google_storage_bucket_iam_member", bucket=bucket, member=member)
    bindings += resources.all("google_project_iam_member", member=member)
    return any(
        right in _object_rights(resources, binding["role"])
        and all(holds(condition["expression"], name) for condition in binding["condition"])
        for binding in bindings
    )
