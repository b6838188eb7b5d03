"""The recommend task, through the command."""

import json
import math

import pytest
from harness.lake import Lake
from harness.ratings import NUM_CAMPS, dat, movielens_files, ratings, recommend

HEADER = "userId,movieId,rating,timestamp\n"
ALS = "[recommend]\nmodel = 'als'\nals = { ranks = [6], penalties = [0.05], iterations = [8], non_negative = true }"


def csv(rows):
    return HEADER + "".join(",".join(map(str, row)) + "\n" for row in rows)


def trained(lake, files):
    for name, content in files.items():
        lake.put(f"landing/films/{name}", content)
    lake.run("--until", "train")
    return lake


def skip_reason(lake):
    return lake.call("recommend", "--user", "1", code=2).stderr


@pytest.fixture(scope="module")
def films(binary, tmp_path_factory):
    files = movielens_files()
    files["ratings.dat"] += dat([(1, 999, 5, 978_300_000)])
    return trained(Lake(binary, tmp_path_factory.mktemp("films")), files)


def test_errors_and_lists_beat_their_baselines(films):
    task = films.status("films")["tasks"]["recommend"]
    metrics, baseline = task["metrics"], task["baseline"]
    assert metrics["rmse"] < 0.7 * baseline["rmse"] and metrics["mae"] < baseline["mae"]
    assert metrics["ndcg_at_10"] > 1.3 * baseline["ndcg_at_10"]
    assert all(metrics[name] > baseline[name] for name in ("recall_at_10", "coverage_at_10"))


def test_the_held_out_rows_reproduce_the_reported_error(films):
    sql = "select sqrt(avg((prediction - rating) ^ 2)), count(*) / (from ratings select count(*)) from held_out_ratings"
    [(rmse, share)] = films.query("films", sql)
    assert rmse == pytest.approx(films.metrics("films")["recommend"]["rmse"], abs=1e-4)
    assert share == pytest.approx(0.2, abs=0.04)


def test_every_user_gets_unrated_known_items_inside_the_scale(films):
    [row] = films.query(
        "films",
        """select count(distinct user_id), count(*), min(rating) >= 1 and max(rating) <= 5, count_if(item_id = '999'),
           (select count(*) from recommendations join ratings using (user_id, item_id)) from recommendations""",
    )
    assert row == (80, 800, True, 0, 0)


def test_entries_name_the_users_own_items(films):
    given = dict(films.query("films", "select item_id, rating from ratings where user_id = '7'"))
    entries = recommend(films, "--user", "7")
    assert len(entries) == 3
    for entry in entries:
        assert entry["source"] == "personal" and int(entry["item_id"]) % NUM_CAMPS == 7 % NUM_CAMPS
        assert entry["because"] and all(given[own["item_id"]] == own["rating"] for own in entry["because"])
        sql = f"""select rated_item_id from recommendation_reasons
                  where user_id = '7' and item_id = '{entry["item_id"]}' order by position"""
        assert films.query("films", sql) == [(own["item_id"],) for own in entry["because"]]
    assert f"{entries[0]['title']} ({entries[0]['year']})" in films.call("recommend", "--user", "7").stdout


def test_a_longer_list_starts_with_the_shorter(films):
    longer = recommend(films, "--user", "7", "-n", "25")
    assert len(longer) == 25 and longer[:3] == recommend(films, "--user", "7")
    assert "1..=100" in films.call("recommend", "--user", "7", "-n", "101", code=2).stderr


def test_an_unknown_user_gets_the_popular_list_marked_as_such(films):
    [(most_likes,)] = films.query(
        "films", "select max(n) from (select count_if(rating >= 4) n from ratings group by item_id)"
    )
    entries = recommend(films, "--user", "nobody")
    assert [entry["source"] for entry in entries] == ["popular"] * 3
    sql = f"select count_if(rating >= 4) from ratings where item_id = '{entries[0]['item_id']}'"
    assert films.query("films", sql) == [(most_likes,)]
    assert "most popular" in films.call("recommend", "--user", "nobody").stdout


def test_like_takes_an_id_or_a_title(films):
    entries = recommend(films, "--like", "5")
    assert [int(entry["item_id"]) % NUM_CAMPS for entry in entries] == [1, 1, 1]
    assert entries == recommend(films, "--like", "harbour tale 5") == recommend(films, "--like", "Tale 5 (1985)")
    for item, complaint in [("Tale 5", "matches 11 titles"), ("Nope", "neither the id"), ("999", "too few ratings")]:
        assert complaint in films.call("recommend", "--like", item, code=2).stderr


def test_predict_scores_pairs_in_order_even_unknown_ones(films, tmp_path):
    [best] = recommend(films, "--user", "7", "-n", "1")
    pairs = tmp_path / "pairs.csv"
    pairs.write_text(f"user_id,item_id\n7,{best['item_id']}\n7,4\nnobody,4\n7,nothing\n")
    lines = films.call("predict", pairs, "--dataset", "films", "--task", "recommend").stdout.splitlines()
    predictions = [json.loads(line)["prediction"] for line in lines]
    assert len(predictions) == 4 and all(1 <= prediction <= 5 for prediction in predictions)
    assert predictions[0] == best["rating"] and predictions[1] < 3


def test_results_do_not_depend_on_files_order_or_threads(binary, tmp_path):
    rows = ratings(range(1, 61))
    whole = trained(Lake(binary, tmp_path / "a", {"RAYON_NUM_THREADS": "1"}), {"ratings.csv": csv(rows)})
    overlapping = {"a.csv": csv(rows[:300:-1]), "b.csv": csv(rows[:400])}
    pieces = trained(Lake(binary, tmp_path / "b", {"RAYON_NUM_THREADS": "3"}), overlapping)
    assert whole.metrics("films") == pieces.metrics("films")
    assert whole.query("films", "from recommendations") == pieces.query("films", "from recommendations")


def test_als_drops_and_counts_cold_test_rows(lake):
    one_timers = [(1000 + user, 1, 4, 978_300_000) for user in range(50)]
    trained(lake, {"ratings.csv": csv(ratings(range(1, 61)) + one_timers), "reviewlake.toml": ALS})
    metrics = lake.metrics("films")["recommend"]
    sql = "select count_if(cold), count_if(prediction is null), count_if(user_id::int >= 1000) from held_out_ratings"
    assert metrics["num_dropped_test_ratings"] > 0
    assert lake.query("films", sql) == [(metrics["num_dropped_test_ratings"],) * 3]
    assert all(math.isfinite(value) for value in metrics.values())
    assert metrics["rmse"] < lake.status("films")["tasks"]["recommend"]["baseline"]["rmse"]
    assert lake.query("films", "select bool_and(rating between 1 and 5) from recommendations") == [(True,)]


def test_ids_are_text_of_any_size(lake):
    rows = [(3_000_000_000 + user, f"B00EXAMPLE{film}", *rest) for user, film, *rest in ratings(range(60))]
    trained(lake, {"ratings.csv": csv(rows), "reviewlake.toml": ALS})
    entries = recommend(lake, "--user", "3000000000")
    assert [(entry["source"], entry["item_id"][:10]) for entry in entries] == [("personal", "B00EXAMPLE")] * 3


def test_the_recipe_tries_its_grid_and_lists_three(lake):
    lake.put("landing/films/ratings.csv", csv(ratings(range(1, 41))))
    lake.run("--dataset", "films", "--recipe", "movielens-als", "--until", "train")
    [manifest] = lake.root.glob("models/films/*/run.json")
    task = json.loads(manifest.read_text())["tasks"]["recommend"]
    trials = [entry for entry in task["leaderboard"] if entry["model"] == "als"]
    assert len(trials) == 18 and trials[0]["validation"]["rmse"] == min(trial["validation"]["rmse"] for trial in trials)
    assert trials[0]["settings"] in task["notes"][0]
    assert lake.query("films", "select count(*), max(rank) from recommendations") == [(120, 3)]


def reviews(rows):
    records = (
        {"review_id": f"r{number}", "reviewer": f"fan{user}", "movie": f"Harbour Tale {film} (2001)"}
        | {"rating": str(2 * stars), "review_date": "3 May 2020", "review_detail": f"Seen it {number} times."}
        for number, (user, film, stars, _) in enumerate(rows)
    )
    return {"reviews.json": list(records), "reviewlake.toml": "train.tasks = ['recommend']"}


def test_dense_reviews_get_a_recommender(lake):
    trained(lake, reviews(ratings(range(60))))
    [entry] = recommend(lake, "--user", "fan2", "-n", "1")
    assert entry["source"] == "personal" and entry["rating"] > 7
    assert int(entry["title"].split()[2]) % NUM_CAMPS == 2


def test_sparse_reviews_say_why_they_get_none(lake):
    trained(lake, reviews((user, user % 9, 1 + user % 5, 0) for user in range(300)))
    assert "too sparse: of 300 ratings by 300 users" in skip_reason(lake)


def test_a_handful_of_ratings_says_why_it_gets_none(lake):
    trained(lake, {"ratings.csv": csv(ratings([1])[:5])})
    assert "too few ratings" in skip_reason(lake)


def test_a_small_budget_takes_a_share_of_the_users_and_says_so(lake):
    rows = [(user, (user + step) % 50, 1 + (user + step) % 5, 0) for user in range(60_000) for step in range(2)]
    settings = "memory_mb = 128\n[recommend]\nranker = 'ease'\ngibbs.sweeps = 2"
    trained(lake, {"ratings.csv": csv(rows), "reviewlake.toml": settings})
    [manifest] = lake.root.glob("models/films/*/run.json")
    assert "% of the users" in manifest.read_text()
    [(num_users,)] = lake.query("films", "select count(distinct user_id) from recommendations")
    assert 10_000 < num_users < 60_000
    [(user, item)] = lake.query(
        "films", "select user_id, item_id from ratings anti join recommendations using (user_id) limit 1"
    )
    entries = recommend(lake, "--user", user, "-n", "50")
    assert (
        len(entries) == 48 and entries[0]["source"] == "popular" and item not in [entry["item_id"] for entry in entries]
    )


@pytest.mark.parametrize("line", ["top_n = 0", "min_votes = 1", "als.ranks = []", "als.penalties = [nan]"])
def test_bad_settings_are_named(lake, line):
    lake.put("landing/films/ratings.csv", csv(ratings([1])))
    lake.put("landing/films/reviewlake.toml", f"[recommend]\n{line}")
    assert f"[recommend] {line.split()[0]} must" in lake.run(code=2).stderr
