"""Writes the invented rows that shared/trees is tested on, with what scikit-learn makes of them."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import sklearn
from numpy.typing import NDArray
from sklearn.ensemble import (
    HistGradientBoostingClassifier,
    HistGradientBoostingRegressor,
    RandomForestClassifier,
    RandomForestRegressor,
)
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

FIXTURE = Path(__file__).parent.parent / "shared/trees/tests/trees/scikit-learn.json"
NUM_ROWS = 240

Numbers = NDArray[np.float64]


def invent_rows(random: np.random.Generator) -> Numbers:
    """Seven sparse counts and two signed measurements, with few enough values that binning loses nothing."""
    counts = random.integers(1, 5, (NUM_ROWS, 7)) * (random.random((NUM_ROWS, 7)) < 0.35)
    return np.hstack([counts, random.integers(-6, 7, (NUM_ROWS, 2))]).astype(np.float64)


def models(is_regression: bool) -> dict[str, Any]:
    tree = DecisionTreeRegressor if is_regression else DecisionTreeClassifier
    forest = RandomForestRegressor if is_regression else RandomForestClassifier
    boosted = HistGradientBoostingRegressor if is_regression else HistGradientBoostingClassifier
    return {
        "tree": tree(max_depth=4, max_leaf_nodes=9, min_samples_leaf=8, random_state=0),
        "forest": forest(2000, max_depth=4, max_leaf_nodes=9, min_samples_leaf=8, max_features=3, random_state=0),
        "boosted": boosted(
            max_iter=12,
            learning_rate=0.3,
            max_depth=4,
            max_leaf_nodes=9,
            min_samples_leaf=8,
            l2_regularization=1.0,
            early_stopping=False,
        ),
    }


def expect(rows: Numbers, labels: Numbers, weights: Numbers, is_regression: bool) -> dict[str, Any]:
    expected: dict[str, Any] = {"labels": labels.tolist()}
    for name, model in models(is_regression).items():
        # Releases differ in how a forest's bootstrap treats weights, so forests are compared without them.
        model.fit(rows, labels, sample_weight=None if name == "forest" else weights)
        predictions = model.predict(rows)[:, None] if is_regression else model.predict_proba(rows)
        expected[name] = {
            "predictions": predictions.round(5).tolist(),
            "importances": np.round(getattr(model, "feature_importances_", []), 5).tolist(),
        }
    return expected


def main() -> None:
    random = np.random.default_rng(7)
    rows = invent_rows(random)
    signal = rows[:, 0] - rows[:, 1] + 2 * (rows[:, 2] > 0) * (rows[:, 7] < 0) + np.abs(rows[:, 8]) / 2
    values = (signal + random.normal(0, 0.7, NUM_ROWS)).round(3)
    # Uneven weights also rule out splits of equal gain, between which either library may choose freely.
    weights = random.uniform(0.5, 2.0, NUM_ROWS).round(3)
    fixture = {
        "scikit_learn": sklearn.__version__,
        "rows": rows.astype(int).tolist(),
        "weights": weights.tolist(),
        "regression": expect(rows, values, weights, is_regression=True),
        "two_classes": expect(rows, np.digitize(values, [2.5]).astype(float), weights, is_regression=False),
        "three_classes": expect(rows, np.digitize(values, [1.0, 3.0]).astype(float), weights, is_regression=False),
    }
    FIXTURE.write_text(json.dumps(fixture, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
