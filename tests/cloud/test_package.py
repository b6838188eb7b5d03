"""scripts/package, given a binary."""

import re
import subprocess
import zipfile

import pytest


def test_the_zip_holds_an_executable_bootstrap_and_no_date(package):
    with zipfile.ZipFile(package / "lambda.zip") as archive:
        [entry] = archive.infolist()
        assert (entry.filename, entry.external_attr >> 16, entry.date_time[0]) == ("bootstrap", 0o100755, 1980)
        assert archive.read(entry) == (package / "cloudrun/reviewlake").read_bytes()


def test_the_image_context_holds_what_the_dockerfile_copies(package):
    [copied] = re.findall(r"^COPY (\S+)", (package / "cloudrun/Dockerfile").read_text(), re.MULTILINE)
    assert {path.name for path in (package / "cloudrun").iterdir()} == {"Dockerfile", copied}


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        (lambda program: program.replace(b"GLIBC_2.34", b"GLIBC_2.39"), "needs glibc 2.39"),
        (lambda _: b"#!/bin/sh\n", "not a program for x86-64 Linux"),
    ],
)
def test_a_binary_that_lambda_cannot_start_is_refused(package_script, package, tmp_path, change, complaint):
    (tmp_path / "unfit").write_bytes(change((package / "cloudrun/reviewlake").read_bytes()))
    command = [package_script, "--binary", tmp_path / "unfit", "--out", tmp_path / "dist"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 1 and complaint in result.stderr
    assert not (tmp_path / "dist").exists()
