"""Plans a root under infra/ and applies the plan to stand-in providers, which fill in ids and call no cloud."""

import json
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]

# A developer's own deployment leaves these beside the configuration.
LOCAL_FILES = shutil.ignore_patterns(".terraform*", "*.tfstate*", "*.tfvars*", "backend.tf")


@dataclass(frozen=True)
class Resources:
    """What a root creates: (type, arguments) pairs, with every reference between them resolved."""

    entries: list
    outputs: dict

    def all(self, kind, **arguments):
        return [
            values
            for entry_kind, values in self.entries
            if entry_kind == kind and all(values[name] == wanted for name, wanted in arguments.items())
        ]

    def one(self, kind, **arguments):
        found = self.all(kind, **arguments)
        assert len(found) == 1, f"expected one {kind} with {arguments}, found {len(found)}"
        return found[0]


def run(folder, *arguments, environment=None):
    command = [REPOSITORY / "scripts/offline-terraform", *arguments]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, f"terraform {arguments[0]} failed:\n{result.stderr}"
    return result.stdout


def _managed(module):
    for resource in module.get("resources", []):
        if resource["mode"] == "managed":
            yield resource["type"], resource["values"]
    for child in module.get("child_modules", []):
        yield from _managed(child)


def resources(root, variables, environment=None):
    """`root` is a folder under infra/, such as "aws"."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = shutil.copytree(REPOSITORY / "infra", Path(scratch) / "infra", ignore=LOCAL_FILES) / root
        (folder / "terraform.tfvars.json").write_text(json.dumps(variables))
        run(folder, "init", "-no-color")
        run(folder, "apply", "-no-color", "-input=false", "-auto-approve", environment=environment)
        values = json.loads(run(folder, "show", "-json"))["values"]
    outputs = {name: output.get("value") for name, output in values["outputs"].items()}
    return Resources(list(_managed(values["root_module"])), outputs)
