"""Small invented inputs."""

import random

PRAISE = ["wonderful", "superb", "moving", "clever", "gripping", "charming", "not boring"]
BLAME = ["dreadful", "boring", "clumsy", "lifeless", "awful", "tedious", "not gripping"]
FILLER = ["the", "plot", "cast", "was", "music", "scene", "story", "and", "ending", "felt", "camera", "script"]


def imdb_reviews(count, seed=0):
    """Reviews in the IMDb layout whose words follow their rating, with noise. Each seed has ids of its own."""
    rng = random.Random(seed)
    reviews = []
    for number in range(count):
        rating = rng.randint(1, 10)
        opinions = [rng.choice(PRAISE if rng.random() < rating / 11 else BLAME) for _ in range(6)]
        words = opinions + rng.choices(FILLER, k=14)
        rng.shuffle(words)
        is_spoiler = rng.random() < 0.2
        film = rng.randrange(30)
        reviews.append(
            {
                "review_id": f"rw{seed}-{number}",
                "reviewer": f"user{rng.randrange(60)}",
                "movie": f"Harbour Lights {film} ({1990 + film}{'– ' if film % 6 == 0 else ''})",
                "rating": str(rating) if number % 25 else None,
                "review_summary": " ".join(opinions[:2]),
                "review_date": f"{rng.randint(1, 28)} {rng.choice(['May', 'June', 'March'])} {rng.randint(2015, 2020)}",
                "spoiler_tag": int(is_spoiler),
                "review_detail": " ".join(words) + (". He dies." if is_spoiler and rng.random() < 0.7 else "."),
                "helpful": [str(rng.randint(0, 5)), str(rng.randint(5, 9))],
            }
        )
    return reviews
