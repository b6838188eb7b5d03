"""Makes a frozen lake, and records what its release answered about it."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from harness.lake import Lake
from harness.samples import imdb_reviews

DATASET = "imdb"
TEXTS = ["a wonderful, moving story", "dreadful and not gripping. He dies."]
TEXT_TASKS = ["sentiment", "spoiler", "rating", "rating_class", "topics"]
SETTINGS = "[rating_class]\nmodels = ['forest']\ntrees = { count = 5 }\n"


def answers(lake):
    """What a user can ask of a lake without changing it."""
    database, status = lake.database(DATASET), lake.status(DATASET)
    reviews = lake.root / "landing" / DATASET / "few.json"

    def predict(task, *source):
        lines = lake.call("predict", *source, "--dataset", DATASET, "--task", task).stdout.splitlines()
        return [json.loads(line) for line in lines]

    return {
        "files": {file["key"]: [file["state"], file["rows_kept"]] for file in status["files"]},
        "rows": {name: database.sql(f"select count(*) from {name}").fetchall()[0][0] for name in status["tables"]},
        "metrics": lake.metrics(DATASET),
        "texts": {task: [predict(task, "--text", text)[0] for text in TEXTS] for task in TEXT_TASKS},
        "records": {task: predict(task, reviews) for task in ("clusters", "recommend")},
        "recommended": json.loads(lake.call("recommend", "--dataset", DATASET, "--user", "user1", "--json").stdout),
    }


def freeze(binary, folder):
    with tempfile.TemporaryDirectory() as scratch:
        lake = Lake(binary, Path(scratch) / "lake")
        config = Path(scratch) / "chosen.toml"
        config.write_text(SETTINGS)
        lake.put(f"landing/{DATASET}/few.json", imdb_reviews(3, seed=1))
        lake.put("landing/loose.json", imdb_reviews(1200, seed=2))
        lake.put(f"landing/{DATASET}/cut.json", json.dumps(imdb_reviews(3, seed=3))[:-40])
        lake.run("--dataset", DATASET, "--config", config, code=1)
        folder.mkdir(parents=True)
        (folder / "answers.json").write_text(json.dumps(answers(lake), indent=1) + "\n")
        shutil.rmtree(lake.root / ".reviewlake")
        shutil.make_archive(str(folder / "lake"), "xztar", scratch, "lake")


if __name__ == "__main__":
    freeze(Path(sys.argv[1]).resolve(), Path(sys.argv[2]))
