"""Write seeded, invented ratings with the shape of MovieLens 1M: 6,040 users, 3,706 items, about a million ratings.

They are for timing. Their errors say nothing about real data.
"""

import argparse
from pathlib import Path

import numpy as np

NUM_USERS = 6_040
NUM_ITEMS = 3_706
NUM_TASTES = 12
MIN_RATINGS_PER_USER = 20
FIRST_SECOND = 956_700_000
SPAN_SECONDS = 3 * 365 * 86_400


def write_ratings(path: Path, num_ratings: int, seed: int) -> None:
    random = np.random.default_rng(seed)
    num_users = max(1, round(NUM_USERS * num_ratings / 1_000_000))
    activity = random.lognormal(0, 1.1, num_users)
    spare = num_ratings - MIN_RATINGS_PER_USER * num_users
    counts = MIN_RATINGS_PER_USER + np.round(activity / activity.sum() * spare).astype(int)
    fame = random.normal(0, 1.4, NUM_ITEMS)
    quality = 0.15 * (fame - 1.5) + random.normal(0, 0.35, NUM_ITEMS)
    items = random.normal(0, 1, (NUM_ITEMS, NUM_TASTES)) / np.sqrt(np.arange(1, NUM_TASTES + 1))
    with path.open("w") as file:
        file.write("userId,movieId,rating,timestamp\n")
        for user, count in enumerate(np.minimum(counts, NUM_ITEMS * 2 // 3), start=1):
            fit = items @ random.normal(0, 0.25, NUM_TASTES)
            # Adding Gumbel noise and keeping the largest draws without replacement.
            chosen = random.permutation(np.argsort(-(fame + 1.5 * fit + random.gumbel(size=NUM_ITEMS)))[:count])
            is_new_sitting = random.random(count) < 0.02
            moods = random.normal(0, 0.2, count + 1)[np.cumsum(is_new_sitting)]
            gaps = np.where(is_new_sitting, random.exponential(20 * 86_400, count), random.exponential(20, count))
            seconds = FIRST_SECOND + random.integers(SPAN_SECONDS) + np.cumsum(gaps).astype(int)
            scores = random.normal(3.5, 0.4) + quality[chosen] + fit[chosen] + moods + random.normal(0, 0.78, count)
            stars = np.clip(np.round(scores), 1, 5).astype(int)
            rows = zip(chosen + 1, stars, seconds, strict=True)
            file.writelines(f"{user},{item},{rating},{second}\n" for item, rating, second in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="a CSV file, best named ratings.csv")
    parser.add_argument("--ratings", type=int, default=1_000_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    write_ratings(arguments.output, arguments.ratings, arguments.seed)


if __name__ == "__main__":
    main()
