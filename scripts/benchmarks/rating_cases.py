"""The benchmarks that start from ratings."""

import json
from dataclasses import replace

import duckdb
import ratings_generate
from measure import Measurement, measure_peer, require, show
from workbench import DATASET, Workbench

ONE_ALS_FIT = """
[recommend]
model = "als"
ranker = "predicted_rating"
als = { ranks = [100], penalties = [0.1], iterations = [5], non_negative = true }
"""


def train(bench: Workbench, settings: str) -> Measurement:
    source = bench.given_file or bench.inputs / "ratings.csv"
    if not source.exists():
        ratings_generate.write_ratings(source, num_ratings=1_000_000, seed=0)
    return bench.new_lake(source, settings=settings).call("run", "--until", "train")


def one_fit(bench: Workbench, settings: str) -> Measurement:
    """The rating model's fit on the training rows, which is the work that the peers are timed on."""
    whole = train(bench, settings)
    [manifest] = (bench.lake.folder / "models" / DATASET).glob("*/run.json")
    return replace(whole, seconds=json.loads(manifest.read_text())["tasks"]["recommend"]["leaderboard"][0]["seconds"])


def metrics(bench: Workbench) -> dict[str, float]:
    figures: dict[str, float] = bench.lake.status()["tasks"]["recommend"]["metrics"]
    return figures


def export_split(bench: Workbench) -> None:
    database = duckdb.connect()
    for name in ("ratings", "held_out_ratings"):
        database.read_parquet(bench.lake.table(name)).create_view(name)
    database.sql("""
        select (dense_rank() over (order by user_id) - 1)::int as "user",
               (dense_rank() over (order by item_id) - 1)::int as item,
               ratings.rating, cold is not null as is_test
        from ratings left join held_out_ratings using (user_id, item_id) order by all
    """).write_parquet(str(bench.scratch / "split.parquet"))


def als(bench: Workbench) -> None:
    """One non-negative ALS fit on 80% of a million ratings: rank 100, 5 iterations"""
    ours = bench.repeat(lambda: one_fit(bench, ONE_ALS_FIT))
    rmse = metrics(bench)["rmse"]
    show("reviewlake, fit only", ours, result=f"RMSE {rmse:.4f}")
    export_split(bench)
    theirs = bench.repeat_slow(measure_peer, "ratings_peers.py", "Spark", bench.scratch, "--rank=100", "--iterations=5")
    show("Spark, fit only (the driver's Python peak)", theirs, ours, f"RMSE {theirs.reply()['rmse']:.4f}")
    require(abs(rmse - theirs.reply()["rmse"]) <= 0.01, "the RMSEs are more than 0.01 apart")


def gibbs(bench: Workbench) -> None:
    """Gibbs sampling on 80% of a million ratings: rank 32, 200 sweeps"""

    def errors() -> str:
        figures = metrics(bench)
        return f"RMSE {figures['rmse']:.4f}, without dates {figures.get('rmse_without_dates', figures['rmse']):.4f}"

    ours = bench.repeat(lambda: one_fit(bench, "recommend.gibbs = { rank = 32, sweeps = 200 }"))
    show("reviewlake, fit only", ours, result=errors())
    default = bench.repeat(lambda: train(bench, ""))
    show("reviewlake's default, landing to lists", default, ours, errors())
    export_split(bench)
    theirs = bench.repeat_slow(measure_peer, "ratings_peers.py", "myFM", bench.scratch, "--rank=32", "--iterations=200")
    show("myFM, fit only", theirs, ours, f"RMSE {theirs.reply()['rmse']:.4f}")
    print(f"  myFM's fit took {theirs.seconds / default.seconds:.1f} times as long as the whole default run")
    require(metrics(bench)["rmse"] <= theirs.reply()["rmse"], "myFM's RMSE is lower")
