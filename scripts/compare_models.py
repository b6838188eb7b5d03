"""Trains the default models and a recipe on a review file, and refits scikit-learn peers on the very same split.

usage: python scripts/compare_models.py FILE [--recipe R] [--split-by item] [--seed N] [--binary PATH]

The default models take the recipe's rows, split and label, so that the figures compare. Peers read the same text
and, like the product, choose their penalty on training rows only.
"""

import argparse
import json
import subprocess
import tempfile
import tomllib
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
from sklearn import metrics
from sklearn.feature_extraction.text import CountVectorizer, TfidfTransformer
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.model_selection import GridSearchCV
from sklearn.preprocessing import normalize

TASKS = ["sentiment", "spoiler", "rating"]
SHOWN = ["accuracy", "auc", "macro_f1", "rmse"]
AUTOMATIC_HEADLINE = "(?i)one star|(two|three|four|five) stars"


def show(task: str, name: str, figures: dict[str, float]) -> None:
    print(f"{task:13}{name:36}" + "  ".join(f"{key} {figures[key]:.4f}" for key in SHOWN if key in figures), flush=True)


def call(*command: object) -> str:
    return subprocess.run([str(part) for part in command], check=True, capture_output=True, text=True).stdout


def train(binary: Path, file: Path, lake: Path, name: str, settings: dict[str, Any]) -> Any:
    config = lake.with_name("settings.toml")
    config.write_text("".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items()))
    call(binary, "run", file, "--dataset", "d", "--config", config, "--until", "train", "--lake", lake)
    status = json.loads(call(binary, "status", "--json", "--lake", lake))["datasets"]["d"]
    for task, result in status["tasks"].items():
        if any(key in result["metrics"] for key in SHOWN):
            show(task, f"{name}: {result['model']}", result["metrics"])
    return status


def same_problem(recipe: dict[str, Any]) -> dict[str, Any]:
    """What a recipe says about rows, split and labels."""
    tasks = [task for task in recipe["train"]["tasks"] if task in recipe and task != "topics"]
    settings = {"train.tasks": tasks, "train.test_share": recipe["train"]["test_share"]}
    settings |= {f"train.rows.{key}": value for key, value in recipe["train"].get("rows", {}).items()}
    return settings | {f"{task}.cuts": recipe[task]["cuts"] for task in tasks if "cuts" in recipe[task]}


def load_split(lake: Path, status: Any, task: str) -> tuple[list[str], Any, Any]:
    """Each labelled review's text and label, and whether the product tested on it."""
    database = duckdb.connect()
    for table in ("reviews", "predictions"):
        database.read_parquet([str(lake / key) for key in status["tables"][table]]).create_view(table)
    tested = f"(from predictions where task = '{task}' and split = 'test')"
    lowest_positive = f"(select min(rating) from reviews join {tested} using (review_key) where label = 1)"
    label = {"sentiment": f"(rating >= {lowest_positive})::int", "spoiler": "spoiler::int", "rating": "rating"}[task]
    text = f"concat_ws(' ', if(regexp_full_match(summary, '{AUTOMATIC_HEADLINE}'), null, summary), body)"
    rows = f"select {text} t, {label} y, split is not null from reviews left join {tested} using (review_key)"
    texts, labels, is_test = zip(
        *database.sql(f"from ({rows}) where y is not null and t != ''").fetchall(), strict=True
    )
    return list(texts), np.array(labels), np.array(is_test)


def run_peers(task: str, texts: list[str], labels: Any, is_test: Any) -> None:
    words = CountVectorizer(ngram_range=(1, 2), min_df=2)
    known = words.fit_transform(text for text, tested in zip(texts, is_test, strict=True) if not tested)
    unseen = words.transform(text for text, tested in zip(texts, is_test, strict=True) if tested)
    taught, actual = labels[~is_test], labels[is_test]
    idf = TfidfTransformer(sublinear_tf=True).fit(known)
    peers = {"bigram TF-IDF": (idf.transform(known), idf.transform(unseen))}
    if task == "rating":
        search = GridSearchCV(Ridge(), {"alpha": [0.3, 1, 3]}, cv=3).fit(peers["bigram TF-IDF"][0], taught)
        rmse = metrics.root_mean_squared_error(actual, search.predict(peers["bigram TF-IDF"][1]))
        show(task, "peer: bigram TF-IDF ridge", {"rmse": rmse})
        return
    no, yes = (np.asarray(known[taught == label].sign().sum(axis=0)) + 1 for label in (0, 1))
    ratios = np.log(yes / yes.sum()) - np.log(no / no.sum())
    peers["naive-Bayes-weighted bigrams"] = tuple(normalize(it.sign().multiply(ratios)) for it in (known, unseen))
    for name, (training, test) in peers.items():
        logistic = LogisticRegression(solver="liblinear", dual=True, max_iter=1000, random_state=0)
        search = GridSearchCV(logistic, {"C": [1, 5, 30]}, cv=3, scoring="roc_auc").fit(training, taught)
        figures = {
            "accuracy": metrics.accuracy_score(actual, search.predict(test)),
            "auc": metrics.roc_auc_score(actual, search.decision_function(test)),
        }
        show(task, f"peer: {name}", figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--recipe", help="compare with this recipe instead of the peers")
    parser.add_argument("--split-by", choices=["content", "item"], default="content")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--binary", type=Path, default=Path(__file__).parent.parent / "target/release/reviewlake")
    arguments = parser.parse_args()
    binary, file = arguments.binary, arguments.file
    shared = {"seed": arguments.seed, "train.split_by": arguments.split_by, "train.refit": False}
    with tempfile.TemporaryDirectory() as folder:
        lake = Path(folder) / "lake"
        if arguments.recipe:
            train(binary, file, lake, arguments.recipe, shared | {"recipe": arguments.recipe})
            train(
                binary,
                file,
                lake,
                "default",
                shared | same_problem(tomllib.loads(call(binary, "recipes", arguments.recipe))),
            )
            return
        status = train(binary, file, lake, "default", shared | {"train.tasks": TASKS})
        for task in TASKS:
            if status["tasks"].get(task, {}).get("metrics"):
                run_peers(task, *load_split(lake, status, task))


if __name__ == "__main__":
    main()
