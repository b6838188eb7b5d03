"""Recovers a provider's schema from the JavaScript bindings that CDK Terrain generated from it.

The bindings keep names, types, nesting and whether an argument is required. They lose enums, ranges and conflicts.
"""

import json
import re
import tarfile
import zipfile
from pathlib import Path
from typing import Literal, TypedDict

# A type as Terraform writes it in JSON: "string", ["list", "string"], ["object", {"name": "string"}].
Type = str | list["Type"] | dict[str, "Type"]
Nesting = Literal["single", "list", "set", "map"]


class Attribute(TypedDict):
    type: Type
    computed: bool
    optional: bool
    required: bool


class NestedBlock(TypedDict):
    nesting: Nesting
    min_items: int
    max_items: int
    block: "Block"


class Block(TypedDict):
    attributes: dict[str, Attribute]
    blocks: dict[str, NestedBlock]


class Provider(TypedDict):
    version: str
    resource: dict[str, Block]
    data: dict[str, Block]


CLASS = re.compile(r"^class (\w+) extends (.*?)^}", re.MULTILINE | re.DOTALL)
INTERFACE = re.compile(r"^export interface (\w+) (.*?)^}", re.MULTILINE | re.DOTALL)
# A member is a comment with its flags, then the code down to the end of its getter.
MEMBER = re.compile(r"// (\w+) - computed: (\w+), optional: (\w+), required: (\w+)\n(.*?)\n    }", re.DOTALL)
BLOCK_COMMENT = re.compile(r"^ +\* (\w+) block$", re.MULTILINE)
OBJECT_MEMBER = re.compile(r"new (\w+?)(OutputReference|List|Map)\(this, \"\w+\"(, true)?")
VALUE_MEMBER = re.compile(r"(?:this\.get|new cdktn\.)(String|Number|Boolean|)((?:List|Map)*)(?:Attribute)?\(")
PRIMITIVES = {"String": "string", "Number": "number", "Boolean": "bool", "": "string"}


class Bindings:
    """The generated code of one resource or data source."""

    def __init__(self, code: str, declarations: str) -> None:
        self.classes: dict[str, str] = dict(CLASS.findall(code))
        self.interfaces: dict[str, str] = dict(INTERFACE.findall(declarations))

    def root(self) -> Block:
        name = next(name for name, body in self.classes.items() if "tfResourceType" in body)
        return self._block(name, f"{name}Config")

    def _block(self, class_name: str, interface_name: str) -> Block:
        # Only the declarations' comments tell a nested block from an attribute that holds objects.
        block_names = BLOCK_COMMENT.findall(self.interfaces.get(interface_name, ""))
        block = Block(attributes={}, blocks={})
        for name, computed, optional, required, code in MEMBER.findall(self.classes[class_name]):
            nested = self._nested(code, is_required=required == "true")
            if nested and name in block_names:
                block["blocks"][name] = nested
                continue
            block["attributes"][name] = Attribute(
                type=nested_type(nested) if nested else value_type(class_name, name, code),
                computed=computed == "true",
                optional=optional == "true",
                required=required == "true",
            )
        return block

    def _nested(self, code: str, is_required: bool) -> NestedBlock | None:
        member = OBJECT_MEMBER.search(code)
        if not member:
            return None
        name, container, is_set = member.groups()
        element_class = f"{name}OutputReference"
        nesting: Nesting = "map" if container == "Map" else "set" if is_set else "list"
        is_one = container == "OutputReference"
        # A list of at most one element is bound as that element, with index 0.
        if is_one and not re.search(r"super\(.*, 0\);", self.classes[element_class]):
            nesting = "single"
        return NestedBlock(
            nesting=nesting,
            min_items=int(is_required),
            max_items=int(is_one and (nesting == "list" or is_required)),
            block=self._block(element_class, name),
        )


def nested_type(nested: NestedBlock) -> Type:
    fields = {name: attribute["type"] for name, attribute in nested["block"]["attributes"].items()}
    fields |= {name: nested_type(inner) for name, inner in nested["block"]["blocks"].items()}
    element: Type = ["object", fields]
    return element if nested["nesting"] == "single" else [nested["nesting"], element]


def value_type(class_name: str, name: str, code: str) -> Type:
    member = VALUE_MEMBER.search(code)
    if not member:
        raise SystemExit(f"the bindings do not give the type of {name} in {class_name}")
    sequence = "set" if "Fn.tolist" in code or ", true)" in code else "list"
    result: Type = PRIMITIVES[member[1]]
    for container in re.findall("List|Map", member[2]):
        result = ["map" if container == "Map" else sequence, result]
    return result


def folder_of(provider: str, mode: str, kind: str) -> str:
    name = f"data_{kind}" if mode == "data" else kind.removeprefix(f"{provider}_")
    return f"package/lib/{name.replace('_', '-')}"


def read_files(wheel: Path, names: set[str]) -> dict[str, str]:
    """The named files of the npm package inside a wheel."""
    files = {}
    with zipfile.ZipFile(wheel) as outer:
        package = next(name for name in outer.namelist() if name.endswith(".tgz"))
        with outer.open(package) as stream, tarfile.open(fileobj=stream, mode="r:gz") as inner:
            for entry in inner:
                if entry.name in names and (file := inner.extractfile(entry)):
                    files[entry.name] = file.read().decode()
    return files


def read_provider(wheel: Path, provider: str, types: list[tuple[str, str]]) -> Provider:
    """The schemas of the given (mode, type) pairs. One that does not exist is left for Terraform to report."""
    folders = {(mode, kind): folder_of(provider, mode, kind) for mode, kind in types}
    wanted = {f"{folder}/index.{ending}" for folder in folders.values() for ending in ("js", "d.ts")}
    files = read_files(wheel, wanted | {"package/package.json"})
    version = json.loads(files["package/package.json"])["cdktn"]["provider"]["version"]
    schema = Provider(version=version, resource={}, data={})
    for (mode, kind), folder in folders.items():
        if f"{folder}/index.js" in files:
            blocks = schema["data"] if mode == "data" else schema["resource"]
            blocks[kind] = Bindings(files[f"{folder}/index.js"], files[f"{folder}/index.d.ts"]).root()
    return schema
