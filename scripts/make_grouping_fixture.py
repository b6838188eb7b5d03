"""Writes the invented documents and points that shared/grouping is tested on, with what scikit-learn makes of them."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import sklearn
from sklearn.cluster import KMeans
from sklearn.decomposition import LatentDirichletAllocation
from sklearn.preprocessing import StandardScaler

FIXTURE = Path(__file__).parent.parent / "shared/grouping/tests/grouping/scikit-learn.json"


def expect_topics(random: np.random.Generator) -> dict[str, Any]:
    planted = random.dirichlet(np.full(30, 0.15), 3)
    counts = np.array([random.multinomial(40, random.dirichlet(np.full(3, 0.3)) @ planted) for _ in range(160)])
    # One start can end in a local optimum, so the likeliest of several is kept.
    starts = [LatentDirichletAllocation(3, max_iter=40, random_state=seed).fit(counts) for seed in range(4)]
    model = max(starts, key=lambda start: float(start.score(counts)))
    model.set_params(mean_change_tol=1e-6)
    return {
        "counts": counts.tolist(),
        "weights": model.components_.round(5).tolist(),
        "mixtures": model.transform(counts).round(5).tolist(),
    }


def expect_clusters(random: np.random.Generator) -> dict[str, Any]:
    groups = [((300, 9), 70), ((350, 2), 50), ((1500, 7), 30)]
    points = np.vstack([random.normal(centre, (120, 0.9), (size, 2)) for centre, size in groups]).round(2)
    scaler = StandardScaler().fit(points)
    model = KMeans(3, n_init=10, random_state=0).fit(scaler.transform(points))
    largest_first = np.argsort(-np.bincount(model.labels_))
    return {
        "points": points.tolist(),
        "centres": scaler.inverse_transform(model.cluster_centers_)[largest_first].round(5).tolist(),
        "labels": np.argsort(largest_first)[model.labels_].tolist(),
        "inertia": round(model.inertia_, 5),
    }


def main() -> None:
    random = np.random.default_rng(11)
    fixture = {"scikit_learn": sklearn.__version__, "lda": expect_topics(random), "kmeans": expect_clusters(random)}
    FIXTURE.write_text(json.dumps(fixture, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
