"""Fits a peer on the training ratings in FOLDER/split.parquet, and prints its seconds and test RMSE as JSON.

The file has dense `user` and `item` numbers, `rating` and `is_test`.
"""

import argparse
import json
import os
import time
from pathlib import Path

import numpy as np
import pandas as pd


def myfm(split: pd.DataFrame, arguments: argparse.Namespace) -> tuple[float, float]:
    """Every test row is scored."""
    from myfm import MyFMRegressor
    from scipy import sparse

    num_users, num_items = split["user"].max() + 1, split["item"].max() + 1
    users, items = sparse.identity(num_users, format="csr"), sparse.identity(num_items, format="csr")
    design = sparse.hstack([users[split["user"].to_numpy()], items[split["item"].to_numpy()]], format="csr")
    ratings, is_test = split["rating"].to_numpy(), split["is_test"].to_numpy()
    model = MyFMRegressor(rank=arguments.rank, random_seed=0)
    training = design[~is_test]
    started = time.perf_counter()
    model.fit(
        training,
        ratings[~is_test],
        n_iter=arguments.iterations,
        n_kept_samples=arguments.iterations - 5,
        group_shapes=[num_users, num_items],
    )
    seconds = time.perf_counter() - started
    return seconds, rmse(model.predict(design[is_test]), ratings[is_test], split)


def spark(split: pd.DataFrame, arguments: argparse.Namespace) -> tuple[float, float]:
    """Non-negative ALS. Cold test rows are dropped, and neither Spark's start nor its reading is timed."""
    from pyspark.ml.recommendation import ALS
    from pyspark.sql import SparkSession

    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    builder = SparkSession.builder.master("local[*]").config("spark.driver.memory", "4g")
    session = builder.config("spark.ui.enabled", "false").config("spark.sql.shuffle.partitions", "8").getOrCreate()
    rows = session.read.parquet(str(arguments.folder / "split.parquet")).cache()
    rows.count()
    als = ALS(
        rank=arguments.rank,
        regParam=arguments.penalty,
        maxIter=arguments.iterations,
        nonnegative=True,
        coldStartStrategy="drop",
        seed=0,
    )
    started = time.perf_counter()
    model = als.fit(rows.where("not is_test"))
    seconds = time.perf_counter() - started
    scored: np.ndarray = np.array(model.transform(rows.where("is_test")).select("prediction", "rating").collect())
    session.stop()
    return seconds, rmse(scored[:, 0], scored[:, 1], split)


def rmse(predictions: np.ndarray, ratings: np.ndarray, split: pd.DataFrame) -> float:
    """With predictions held inside the scale, as reviewlake's are."""
    inside = np.clip(predictions, split["rating"].min(), split["rating"].max())
    return float(np.sqrt(np.mean((inside - ratings) ** 2)))


def main() -> None:
    peers = {"myFM": myfm, "Spark": spark}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=peers)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rank", type=int, required=True)
    parser.add_argument("--iterations", type=int, required=True)
    parser.add_argument("--penalty", type=float, default=0.1)
    arguments = parser.parse_args()
    seconds, error = peers[arguments.peer](pd.read_parquet(arguments.folder / "split.parquet"), arguments)
    print(json.dumps({"seconds": seconds, "rmse": error}))


if __name__ == "__main__":
    main()
