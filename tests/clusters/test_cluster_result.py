"""From the launch request to the report, with a real Spark in the cluster's place."""

import shutil
import subprocess
import sys
from pathlib import Path

import pyspark
import pytest
from harness.lake import isolated_environment

JOBS = Path(__file__).resolve().parents[2] / "infra/spark"


def run_as_the_cluster_would(deployed, launch, folder):
    """Spark has no connector for the emulators, so it works on a copy of the lake and its output is uploaded."""
    root = folder / "copy"
    for key, content in deployed.bucket.objects(deployed.prefix).items():
        path = root / key.removeprefix(deployed.prefix)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    shutil.make_archive(root / "code/reviewlake_spark", "zip", JOBS, "reviewlake_spark")
    shutil.copy(JOBS / "train.py", root / "code")
    before = set(root.rglob("*"))

    arguments = [argument.replace(deployed.url, root.as_uri()) for argument in deployed.service.job_arguments(launch)]
    home = Path(pyspark.__file__).parent
    spark = {"SPARK_HOME": str(home), "SPARK_LOCAL_IP": "127.0.0.1", "PYSPARK_PYTHON": sys.executable}
    command = [home / "bin/spark-submit", "--master", "local[1]", "--conf", "spark.ui.enabled=false", "--py-files"]
    subprocess.run([*command, *arguments], env=isolated_environment() | spark, cwd=folder, check=True)

    for path in set(root.rglob("*")) - before:
        if path.is_file():
            deployed.bucket.put(f"{deployed.prefix}{path.relative_to(root)}", path.read_bytes())


@pytest.mark.parametrize("bucket", ["emr"], indirect=True)
def test_the_schedule_collects_the_result_and_sees_the_cluster_out(deployed, service, tmp_path):
    deployed.configure(service.engine, '[sentiment]\nmodels = ["naive_bayes"]')
    deployed.tick()
    run_as_the_cluster_would(deployed, service.launches[0], tmp_path)

    status = deployed.tick()
    assert status["tasks"]["sentiment"]["metrics"]["auc"] > 0.7
    assert (status["run"], status["cluster"]["active"]) == (status["cluster"]["run"], True)
    service.end("succeeded", machines="gone")
    cluster = deployed.tick()["cluster"]
    assert (cluster["state"], cluster["active"], len(service.launches)) == ("succeeded", False, 1)
    deployed.lake.run()
    assert deployed.lake.status("shop")["report"]
