"""Checks Google API calls against the discovery files that ship with google-api-python-client."""

import json
import re

from googleapiclient.discovery_cache import get_static_doc

TYPES = {"string": str, "integer": int, "number": (int, float), "boolean": bool, "array": list, "object": dict}


class Discovery:
    """It catches unknown paths, parameters and fields, and wrong types; it cannot know which fields are required."""

    def __init__(self, service, version):
        self.document = json.loads(get_static_doc(service, version))
        self.methods = list(self._methods_of(self.document))

    def _methods_of(self, resource):
        yield from resource.get("methods", {}).values()
        for child in resource.get("resources", {}).values():
            yield from self._methods_of(child)

    def check_request(self, request):
        """Returns the description of the method that `request` calls."""
        path = request.path.removeprefix("/" + self.document["servicePath"])
        [method] = [
            method
            for method in self.methods
            if method["httpMethod"] == request.method
            and re.fullmatch(re.sub(r"\{.*?\}", "[^/:]+", method["flatPath"]), path)
        ]
        assert request.query.keys() <= method["parameters"].keys(), request.query
        assert bool(request.body) == ("request" in method), f"{method['id']} and its body"
        if request.body:
            self.check(json.loads(request.body), method["request"])
        return method

    def check(self, value, schema, place="body"):
        schema = self.document["schemas"][schema["$ref"]] if "$ref" in schema else schema
        if schema["type"] == "any":
            return
        assert isinstance(value, TYPES[schema["type"]]), f"{place} is no {schema['type']}: {value!r}"
        assert value in schema.get("enum", [value]), f"{place} cannot be {value!r}"
        assert schema.get("format") != "google-duration" or re.fullmatch(r"\d+(\.\d+)?s", value), place
        if schema["type"] == "array":
            for item in value:
                self.check(item, schema["items"], f"{place}[]")
        if schema["type"] == "object":
            for name, field in value.items():
                field_schema = schema.get("properties", {}).get(name, schema.get("additionalProperties"))
                assert field_schema, f"{place} has no field {name}"
                self.check(field, field_schema, f"{place}.{name}")
