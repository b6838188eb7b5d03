"""Drives the real command on one lake, as a user would."""

import json
import os
import re
import subprocess
from pathlib import Path

import duckdb


def isolated_environment():
    """None of the machine's credentials, endpoints or reviewlake variables."""
    kept = {name: os.environ[name] for name in ("PATH", "JAVA_HOME", "TMPDIR") if name in os.environ}
    return kept | {"HOME": "/nonexistent", "AWS_EC2_METADATA_DISABLED": "true"}


class Lake:
    def __init__(self, binary, location, environment=None):
        """`location` is a folder, or a bucket address whose endpoint is in `environment`."""
        self.binary = binary
        self.location = location
        self.environment = isolated_environment() | (environment or {})

    @property
    def root(self):
        return Path(self.location)

    def start(self, *arguments, **options):
        command = [str(part) for part in (self.binary, *arguments, "--lake", self.location)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        return subprocess.Popen(command, env=self.environment, text=True, **options)

    def call(self, *arguments, code=0, timeout=600):
        """Runs one command and checks its exit code."""
        process = self.start(*arguments)
        try:
            stdout, stderr = process.communicate(timeout=timeout)
        finally:
            process.kill()
        assert "panicked" not in stderr, stderr
        assert process.returncode == code, f"exit {process.returncode}\n{stdout}\n{stderr}"
        return subprocess.CompletedProcess(process.args, code, stdout, stderr)

    def run(self, *arguments, code=0):
        return self.call("run", *arguments, code=code)

    def work_done(self, *arguments, code=0):
        """Runs, and returns the (stage, key) of each unit of work that was committed."""
        log = self.run(*arguments, code=code).stderr
        return re.findall(r' done stage=(\w+) dataset=".*?" key="(.*?)"', log)

    def put(self, key, content):
        """Writes text, bytes or a JSON value into the lake's folder."""
        path = self.root / key
        path.parent.mkdir(parents=True, exist_ok=True)
        if not isinstance(content, bytes):
            content = (content if isinstance(content, str) else json.dumps(content)).encode()
        path.write_bytes(content)
        return path

    def status(self, dataset=None):
        """The whole of `status --json`, or one data set's part."""
        status = json.loads(self.call("status", "--json").stdout)
        return status["datasets"][dataset] if dataset else status

    def metrics(self, dataset):
        return {task: result["metrics"] for task, result in self.status(dataset)["tasks"].items()}

    def database(self, dataset):
        """A DuckDB connection with a view of each table that `status` lists."""
        connection = duckdb.connect(config={"autoinstall_known_extensions": False})
        for name, keys in self.status(dataset)["tables"].items():
            connection.read_parquet([str(self.root / key) for key in keys], union_by_name=True).create_view(name)
        return connection

    def query(self, dataset, sql):
        return self.database(dataset).sql(sql).fetchall()
