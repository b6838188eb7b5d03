"""A lake written by any release opens, whole, in this one."""

import json
import tarfile
from pathlib import Path

import pytest
from harness.frozen import DATASET, answers
from harness.samples import imdb_reviews

FROZEN = sorted((Path(__file__).parent / "frozen").iterdir())


def assert_holds(actual, recorded):
    """Everything recorded is still there; a later release may add fields."""
    if isinstance(recorded, dict):
        for name, value in recorded.items():
            assert_holds(actual[name], value)
    elif isinstance(recorded, list):
        for pair in zip(actual, recorded, strict=True):
            assert_holds(*pair)
    else:
        assert actual == pytest.approx(recorded, abs=1e-5)


@pytest.mark.parametrize("release", FROZEN, ids=lambda release: release.name)
def test_a_frozen_lake_opens_predicts_and_takes_another_file(lake, release):
    with tarfile.open(release / "lake.tar.xz") as archive:
        archive.extractall(lake.root.parent, filter="data")
    recorded = json.loads((release / "answers.json").read_text())
    assert_holds(answers(lake), recorded)

    added = f"landing/{DATASET}/added.json"
    lake.put(added, imdb_reviews(100, seed=4))
    # The frozen lake holds one failed file.
    work = lake.work_done(code=1)
    assert work[:2] == [("clean", added), ("featurize", added)]
    assert [stage for stage, _ in work[2:]] == ["train", "visualize", "publish"]
    after = answers(lake)
    assert after["rows"]["reviews"] == recorded["rows"]["reviews"] + 100
    assert set(after["metrics"]) >= set(recorded["metrics"])
