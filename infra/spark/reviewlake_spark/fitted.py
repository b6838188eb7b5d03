"""What every fitted model offers, whichever estimator made it."""

from __future__ import annotations

from typing import Any, Protocol

from pyspark.ml import Transformer
from pyspark.ml.feature import VectorAssembler
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as sql

from .encoding import sized
from .storage import Lake


class Fitted(Protocol):
    def score(self, rows: DataFrame, column: str) -> DataFrame:
        """Adds MLlib's own scores as an array: a value, the log odds of class 1, or a log probability per class."""

    def export(self, lake: Lake, scratch_folder: str) -> dict[str, Any]:
        """The same model in reviewlake's terms."""


def assemble(rows: DataFrame, terms_column: str, num_terms: int, number_columns: list[str]) -> DataFrame:
    """Adds `features`: the terms, then the numbers."""
    rows = sized(rows, terms_column, num_terms)
    if not number_columns:
        return rows.withColumn("features", sql.col(terms_column))
    assembler = VectorAssembler(inputCols=[terms_column, *number_columns], outputCol="features")
    return sized(assembler.transform(rows), "features", num_terms + len(number_columns))


def outputs(model: Transformer, rows: DataFrame, source: str, column: str) -> DataFrame:
    """Runs `model`, and keeps its output `source` as the array `column`."""
    values = sql.array(source) if source == "prediction" else _as_array(rows, source)
    return model.transform(rows).withColumn(column, values).drop("rawPrediction", "probability", "prediction")


def scores(values: list[Column]) -> Column:
    return sql.array(*(value.cast("float") for value in values))


def _as_array(rows: DataFrame, vector_column: str) -> Column:
    # pyspark.ml.functions wraps this call, but cannot be imported without pandas, which a cluster may lack.
    jvm: Any = rows.sparkSession.sparkContext._jvm
    return Column(jvm.org.apache.spark.ml.functions.vector_to_array(sql.col(vector_column)._jc, "float64"))
