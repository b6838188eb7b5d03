"""Parses, types, drops duplicates and writes zstd level 1 Parquet. usage: clean_peers.py PEER INPUT OUTPUT"""

import json
import sys
import time

YEAR = r"\((\d{4})[^()]*\)[^()]*$"
DATE = "%d %B %Y"


def with_duckdb(source: str, target: str) -> None:
    import duckdb

    texts = ["review_id", "reviewer", "movie", "rating", "review_summary", "review_date", "review_detail"]
    columns = dict.fromkeys(texts, "VARCHAR") | {"spoiler_tag": "INTEGER", "helpful": "VARCHAR[]"}
    query = f"""
        select distinct on (review_id) review_id, reviewer as user_id, movie as item_title,
            try_cast(regexp_extract(movie, '{YEAR}', 1) as integer) as item_year,
            rating::double as rating, review_summary as summary, review_detail as body,
            strptime(review_date, '{DATE}')::date as date,
            replace(helpful[1], ',', '')::bigint as helpful_votes, replace(helpful[2], ',', '')::bigint as total_votes,
            spoiler_tag = 1 as spoiler
        from read_json($source, format = 'array', columns = {columns})"""
    options = "format parquet, compression zstd, compression_level 1"
    duckdb.execute(f"copy ({query}) to $target ({options})", {"source": source, "target": target})


def with_polars(source: str, target: str) -> None:
    import polars as pl

    votes = [pl.col("helpful").list.get(index).str.replace_all(",", "").cast(pl.Int64) for index in (0, 1)]
    reviews = pl.read_json(source).unique("review_id")
    reviews.select(
        "review_id",
        user_id="reviewer",
        item_title="movie",
        item_year=pl.col("movie").str.extract(YEAR).cast(pl.Int32),
        rating=pl.col("rating").cast(pl.Float64),
        summary="review_summary",
        body="review_detail",
        date=pl.col("review_date").str.to_date(DATE),
        helpful_votes=votes[0],
        total_votes=votes[1],
        spoiler=pl.col("spoiler_tag") == 1,
    ).write_parquet(target, compression="zstd", compression_level=1)


def with_pandas(source: str, target: str) -> None:
    import pandas as pd

    raw = pd.read_json(source, dtype=False, convert_dates=False).drop_duplicates("review_id")
    votes = [raw["helpful"].str[index].str.replace(",", "").astype("int64") for index in (0, 1)]
    reviews = {
        "review_id": raw["review_id"],
        "user_id": raw["reviewer"],
        "item_title": raw["movie"],
        "item_year": pd.to_numeric(raw["movie"].str.extract(YEAR)[0]).astype("Int32"),
        "rating": pd.to_numeric(raw["rating"]),
        "summary": raw["review_summary"],
        "body": raw["review_detail"],
        "date": pd.to_datetime(raw["review_date"], format=DATE).dt.date,
        "helpful_votes": votes[0],
        "total_votes": votes[1],
        "spoiler": raw["spoiler_tag"] == 1,
    }
    pd.DataFrame(reviews).to_parquet(target, compression="zstd", compression_level=1, index=False)


if __name__ == "__main__":
    peer, source, target = sys.argv[1:]
    __import__(peer)
    started = time.perf_counter()
    {"duckdb": with_duckdb, "polars": with_polars, "pandas": with_pandas}[peer](source, target)
    print(json.dumps({"seconds": time.perf_counter() - started}))
