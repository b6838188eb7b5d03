"""Invented MovieLens files, in which users fall into camps that each favour their own films."""

import json
import random

NUM_CAMPS = 4
NUM_FILMS = 60

# One user's list, as the warehouse explains it. Tables take a prefix where data sets share a database.
JOIN = """
    select u.user_id, r.rank, m.item_id, m.title, r.rating
    from {prefix}users u
    join {prefix}user_movie_recs r on r.user_id = u.user_id
    join {prefix}movies m on m.item_id = r.item_id
    where u.user_id = '{user}' and r.rank <= 3 order by r.rank
"""


def ratings(users, seed=0):
    """(user, film, stars, unix time) rows."""
    generator = random.Random(seed)
    rows = []
    for user in users:
        for film in range(1, NUM_FILMS + 1):
            is_own = film % NUM_CAMPS == user % NUM_CAMPS
            if generator.random() < (0.6 if is_own else 0.15):
                stars = round(generator.gauss(4.4 if is_own else 2.1, 0.5))
                rows.append((user, film, min(5, max(1, stars)), 978_300_000 + generator.randrange(10_000)))
    return rows


def dat(rows):
    return "".join("::".join(map(str, row)) + "\n" for row in rows)


def movielens_files(num_users=80):
    users = range(1, num_users + 1)
    films = [(film, f"Harbour Tale {film} ({1980 + film % 20})", "Drama|War") for film in range(1, NUM_FILMS + 1)]
    return {
        "ratings.dat": dat(ratings(users)),
        "movies.dat": dat(films),
        "users.dat": dat((user, "FM"[user % 2], 25, user % 5, "01234") for user in users),
    }


def recommend(lake, *arguments):
    return json.loads(lake.call("recommend", "--json", *arguments).stdout)


def joined_by_command(lake, user):
    """What JOIN must return."""
    entries = enumerate(recommend(lake, "--user", user), start=1)
    return [(str(user), rank, entry["item_id"], entry["title"], entry["rating"]) for rank, entry in entries]
