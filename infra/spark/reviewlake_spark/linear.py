"""Logistic, softmax and linear regression, the linear SVM and naive Bayes."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyspark.ml import Transformer
from pyspark.ml.classification import LinearSVC, LogisticRegression, NaiveBayes
from pyspark.ml.feature import ElementwiseProduct, Normalizer
from pyspark.ml.linalg import Vectors
from pyspark.ml.regression import LinearRegression
from pyspark.sql import DataFrame
from pyspark.sql import functions as sql

from .fitted import Fitted, outputs, scores
from .lesson import Lesson, Numbers
from .spec import Entrant, Point
from .storage import Lake

# The score of a class that no training row had.
_ABSENT_CLASS_SCORE = -30.0
# Each block of rows costs a sweep over every weight, which outweighs the rows in MLlib's own blocks of 1 MB.
_OPTIMISER: dict[str, Any] = {"tol": 1e-5, "maxBlockSizeInMB": 16.0}


class Design:
    """Term counts and numbers to what the estimator reads."""

    def __init__(self, lesson: Lesson, entrant: Entrant) -> None:
        shape = lesson.shape
        self.unit_length = entrant["unit_length"] and shape.num_terms > 0
        # Naive Bayes takes nothing negative, and a row's length is that of its terms alone.
        reads_numbers = not (self.unit_length or entrant["method"] == "naive_bayes")
        self.scales = np.full(shape.size, float(reads_numbers))
        self.scales[: shape.num_terms] = lesson.term_scales(entrant["scaling"])

    def apply(self, rows: DataFrame) -> DataFrame:
        """Adds `features`."""
        scaled = "scaled" if self.unit_length else "features"
        rows = ElementwiseProduct(scalingVec=Vectors.dense(self.scales), inputCol="vector", outputCol=scaled).transform(
            rows
        )
        if self.unit_length:
            rows = Normalizer(inputCol=scaled, outputCol="features").transform(rows).drop(scaled)
        return rows


@dataclass
class Part:
    """One MLlib model: each of its outputs as weights followed by a bias."""

    model: Transformer
    weights: Numbers
    output_column: str = "rawPrediction"


class LinearModel:
    def __init__(self, lesson: Lesson, design: Design, parts: list[Part], mixing: Numbers) -> None:
        """`mixing` has a row per score and a column per output of the parts; a score is that sum of the outputs."""
        self._lesson, self._design, self._parts, self._mixing = lesson, design, parts, mixing
        self._offsets = np.where(mixing.any(axis=1), 0.0, _ABSENT_CLASS_SCORE)

    def score(self, rows: DataFrame, column: str) -> DataFrame:
        rows = self._design.apply(rows)
        names = [f"part_{index}" for index in range(len(self._parts))]
        for part, name in zip(self._parts, names):
            rows = outputs(part.model, rows, part.output_column, name)
        values = [sql.col(name)[at] for part, name in zip(self._parts, names) for at in range(len(part.weights))]
        mixed = [
            sum((value * factor for value, factor in zip(values, factors) if factor), sql.lit(offset))
            for factors, offset in zip(self._mixing.tolist(), self._offsets.tolist())
        ]
        return rows.withColumn(column, scores(mixed)).drop("features", *names)

    def export(self, lake: Lake, scratch_folder: str) -> dict[str, Any]:
        scales, num_terms = self._design.scales, self._lesson.shape.num_terms
        by_score = self._mixing @ np.vstack([part.weights for part in self._parts])
        heads = [
            {
                "term_weights": weights[:num_terms].tolist(),
                "squared_scales": (scales[:num_terms] ** 2).tolist() if self._design.unit_length else [],
                "number_weights": weights[num_terms:][: self._lesson.shape.num_numbers].tolist(),
                "bias": float(bias),
            }
            for weights, bias in zip(by_score[:, :-1] * scales, by_score[:, -1] + self._offsets)
        ]
        return {"linear": {"heads": heads}}


def fit(lesson: Lesson, entrant: Entrant) -> list[Fitted]:
    """One model per grid point."""
    design = Design(lesson, entrant)
    rows = design.apply(lesson.rows).select("features", "label", "weight")
    standardize = entrant["scaling"] == "standard"
    models: list[Fitted] = []
    for point in entrant["grid"]:
        if not lesson.num_classes:
            parts, by_class = [_regression(rows, point, standardize, lesson.label_deviation)], np.eye(1)
        elif entrant["method"] == "svm":
            parts, by_class = _svms(rows, point, standardize, lesson)
        else:
            is_bayes = entrant["method"] == "naive_bayes"
            parts = [_naive_bayes(rows) if is_bayes else _logistic(rows, point, standardize, lesson.num_classes)]
            # Only differences between classes matter, and they are what explains a prediction.
            by_class = np.eye(len(lesson.classes)) - 1 / len(lesson.classes)
            if lesson.num_classes == 2:
                by_class = np.array([[-1.0, 1.0]]) if is_bayes else np.array([[0.0, 1.0]])
        mixing = np.zeros((lesson.num_scores, by_class.shape[1]))
        mixing[lesson.classes if lesson.num_classes > 2 else [0]] = by_class
        models.append(LinearModel(lesson, design, parts, mixing))
    return models


def _regression(rows: DataFrame, point: Point, standardize: bool, label_deviation: float) -> Part:
    # MLlib divides the L2 penalty by the label's deviation. Undoing that makes a setting mean the same on any engine.
    l1 = point["penalty"] * point["l1_share"]
    total = l1 + (point["penalty"] - l1) * label_deviation
    model = LinearRegression(
        regParam=total,
        elasticNetParam=l1 / total if total else 0.0,
        standardization=standardize,
        solver="l-bfgs",
        **_OPTIMISER,
    ).fit(rows)
    return Part(model, np.append(model.coefficients.toArray(), model.intercept)[None], "prediction")


def _logistic(rows: DataFrame, point: Point, standardize: bool, num_classes: int) -> Part:
    model = LogisticRegression(
        regParam=point["penalty"],
        elasticNetParam=point["l1_share"],
        standardization=standardize,
        family="binomial" if num_classes == 2 else "multinomial",
        weightCol="weight",
        **_OPTIMISER,
    ).fit(rows)
    weights = np.column_stack([model.coefficientMatrix.toArray(), model.interceptVector.toArray()])
    return Part(model, np.vstack([-weights, weights]) if num_classes == 2 else weights)


def _naive_bayes(rows: DataFrame) -> Part:
    model = NaiveBayes(weightCol="weight").fit(rows)
    return Part(model, np.column_stack([model.theta.toArray(), model.pi.toArray()]))


def _svms(rows: DataFrame, point: Point, standardize: bool, lesson: Lesson) -> tuple[list[Part], Numbers]:
    """One class against the rest. Each model's outputs are its margin negated, then its margin."""
    estimator = LinearSVC(regParam=point["penalty"], standardization=standardize, weightCol="weight", **_OPTIMISER)
    parts = []
    for label in [1] if lesson.num_classes == 2 else range(len(lesson.classes)):
        model = estimator.fit(rows.withColumn("label", (sql.col("label") == label).cast("double")))
        weights = np.append(model.coefficients.toArray(), model.intercept)
        parts.append(Part(model, np.vstack([-weights, weights])))
    return parts, np.eye(2 * len(parts))[1::2]
