"""The topics and clusters tasks, through the command."""

import json
import random

import pytest
from harness.lake import Lake

SUBJECTS = {
    "kitchen": ["kettle", "toaster", "boils", "crumbs", "lid", "spout", "bread", "steam"],
    "garden": ["hose", "spade", "lawn", "weeds", "soil", "nozzle", "roses", "mower"],
    "audio": ["speaker", "bass", "treble", "cable", "volume", "amplifier", "stereo", "hiss"],
}
SETTINGS = '[train]\ntasks = ["topics", "clusters"]\n[topics]\ncount = 3\ntop_words = 5\n[clusters]\ncount = 2\n'


def reviews(count):
    """Kitchen reviews are short and poor, and the others long and good."""
    rng = random.Random(3)
    for number in range(count):
        subject = rng.choice(list(SUBJECTS))
        length, rating = (8, rng.randint(1, 2)) if subject == "kitchen" else (40, rng.randint(4, 5))
        words = rng.choices(SUBJECTS[subject], k=length + rng.randrange(4))
        yield {"review_id": f"{subject}-{number}", "rating": rating, "body": f"The {' '.join(words)}, 10 x."}


def train(lake, files, settings=SETTINGS):
    lake.put("reviewlake.toml", settings)
    for name, content in files.items():
        lake.put(f"landing/shop/{name}", content)
    lake.run("--until", "train")
    (run,) = lake.root.glob("models/shop/*/run.json")
    return json.loads(run.read_text())["tasks"]


@pytest.fixture(scope="module")
def shop(binary, tmp_path_factory):
    lake = Lake(binary, tmp_path_factory.mktemp("shop") / "lake")
    return lake, train(lake, {"a.json": list(reviews(600))})


def predict(lake, task, *arguments):
    return [json.loads(line) for line in lake.call("predict", "--task", task, *arguments).stdout.splitlines()]


def test_planted_topics_come_back_with_their_words_ratings_and_examples(shop):
    result = shop[1]["topics"]
    found = {}
    for topic in result["topics"]:
        (subject,) = (name for name, words in SUBJECTS.items() if {it["word"] for it in topic["words"]} <= set(words))
        assert [example["review_id"].split("-")[0] for example in topic["examples"]] == [subject] * 3
        found[subject] = topic["mean_rating"]
    assert found["kitchen"] < 2 < 4 < min(found["garden"], found["audio"])
    assert result["metrics"]["perplexity"] < result["baseline"]["perplexity"] / 2


def test_predict_names_the_topic_and_admits_to_guessing(shop):
    known, unknown = predict(shop[0], "topics", "--text", "Weeds in the LAWN, so a new spade", "--text", "zebra")
    assert set(known["words"]) <= set(SUBJECTS["garden"])
    assert known["shares"][known["prediction"]] > 0.7
    assert "warning" in unknown and "warning" not in known


def test_clusters_cover_every_review_and_predict_agrees(shop):
    lake, tasks = shop
    good, poor = tasks["clusters"]["clusters"]
    assert dict(good["centre"])["rating"] > 4 > 2 > dict(poor["centre"])["rating"]
    assert dict(good["centre"])["body_words"] > 40 > 15 > dict(poor["centre"])["body_words"]
    assert good["num_rows"] + poor["num_rows"] == 600
    for record in predict(lake, "clusters", lake.root / "landing/shop/a.json"):
        assert record["prediction"] == int(record["review_id"].startswith("kitchen"))


def test_the_division_into_files_changes_nothing(shop, lake):
    everything = list(reviews(600))
    again = train(lake, {"x.json": everything[250:], "y.json": everything[:300][::-1]})
    for task in ("topics", "clusters"):
        assert again[task] | {"model_key": None} == shop[1][task] | {"model_key": None}


def test_a_sample_is_stated(lake):
    result = train(lake, {"a.json": list(reviews(600))}, SETTINGS + "sample_rows = 100\n")["clusters"]
    assert "random sample of 100 reviews" in result["notes"][0]
    assert sum(cluster["num_rows"] for cluster in result["clusters"]) == 600


def test_too_few_reviews_are_skipped_with_the_reason(lake):
    tasks = train(lake, {"a.json": list(reviews(5))})
    assert all("too few reviews" in tasks[task]["skipped"] for task in ("topics", "clusters"))
