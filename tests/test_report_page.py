"""The report in a real browser, its chart files, and data that leaves it little to say."""

import json
import os
import random
import shutil
from xml.etree import ElementTree

import pytest
from harness import report_samples
from harness.lake import Lake
from harness.samples import imdb_reviews
from playwright.sync_api import sync_playwright

RECIPE_CHARTS = ["confusion_matrix", "roc_curve", "top10_reviewed_movies", "rating_trend_over_time"]
RECIPE_CHARTS += ["prediction_count", "avg_rating_by_prediction", "feature_importance"]
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]

# Labels that leave their chart or lie on one another, as the browser placed them.
MISPLACED_LABELS = """() => [...document.querySelectorAll("svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].filter((text) => text.textContent);
    const boxes = labels.map((text) => text.getBoundingClientRect());
    const shared = (a, b, low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
    const overlap = (a, b) => shared(a, b, "left", "right") > 2 && shared(a, b, "top", "bottom") > 4;
    const isOutside = (box) => box.left < frame.left - 1.5 || box.right > frame.right + 1.5
        || box.top < frame.top - 1.5 || box.bottom > frame.bottom + 1.5;
    return labels.filter((_, n) => isOutside(boxes[n]) || boxes.slice(0, n).some((box) => overlap(box, boxes[n])))
        .map((text) => text.textContent);
})"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    assert program, "install chromium"
    with sync_playwright() as playwright:
        # Chromium refuses to start its sandbox as root.
        yield playwright.chromium.launch(executable_path=program, args=OFFLINE, chromium_sandbox=os.geteuid() != 0)


@pytest.fixture(scope="module")
def films(binary, tmp_path_factory):
    lake = Lake(binary, tmp_path_factory.mktemp("films"))
    report_samples.land_films(lake)
    return lake


@pytest.fixture
def visit(browser):
    """Opens a data set's current report; afterwards, fails on any console message, dialog or request."""
    problems, pages = [], []

    def open_report(lake, dataset, **options):
        address = (lake.root / f"visualisations/{dataset}/index.html").as_uri()
        page = browser.new_page(**({"viewport": {"width": 1366, "height": 800}} | options))
        page.on("console", lambda message: problems.append(message.text))
        page.on("pageerror", problems.append)
        page.on("dialog", problems.append)
        page.on("request", lambda sent: sent.url.startswith((address, "data:")) or problems.append(sent.url))
        page.goto(address)
        pages.append(page)
        return page

    yield open_report
    for page in pages:
        page.close()
    assert problems == []


def panel(page, source):
    return page.locator(f"article:has(> .source:text-is('{source}'))").first


def assert_sound(page):
    assert page.evaluate(MISPLACED_LABELS) == []
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert page.locator("section:not(#overview):not(:has(.panel)), .panel:not(:has(svg, td, li, .chips))").count() == 0
    assert page.locator("nav a").count() == page.locator("section").count()
    assert {"NaN", "inf", "undefined"}.isdisjoint(page.inner_text("main").split())


def test_first_screen_tells_data_models_and_warnings(films, visit):
    page = visit(films, "films")
    assert page.inner_text(".lede").startswith("1,500 reviews of 37 titles by 61 reviewers")
    verdict = page.locator(".verdict").first.inner_text()
    assert f"{films.metrics('films')['sentiment']['auc']:.3f}" in verdict and "always" in verdict
    warnings = "\n".join(page.locator(".warning").all_inner_texts())
    assert "<b>cut.json failed" in warnings and "Rejected: 1 row" in warnings
    assert page.locator(".warning").first.bounding_box()["y"] < 760
    assert_sound(page)


def test_navigation_sorting_tabs_hover_and_theme(films, visit):
    page = visit(films, "films", color_scheme="light")
    page.click("nav >> text=Titles")
    page.wait_for_selector("nav a[aria-current][href='#items']")

    ranking = panel(page, "most_reviewed")
    assert ranking.locator("tbody tr:visible").count() == 10
    ranking.locator(".more:visible").click()
    for is_descending in [True, False]:
        ranking.locator("th:visible", has_text="Mean").click()
        means = [float(text) for text in ranking.locator("td:last-child:visible").all_inner_texts()]
        assert len(means) == 20 and means == sorted(means, reverse=is_descending)
    ranking.get_by_role("button", name="Series").click()
    titles = ranking.locator("td:first-child:visible").all_inner_texts()
    assert len(titles) == 5 and all("– )" in title for title in titles)

    panel(page, "rating_distribution").locator(".hovers rect").last.hover()
    ((count,),) = films.query("films", "select count(distinct review_key) from reviews where rating = 10")
    assert page.inner_text("#tip").split() == ["10", "Reviews:", str(count)]

    colours = "[getComputedStyle(document.body).backgroundColor, getComputedStyle(document.querySelector('text')).fill]"
    light = page.evaluate(colours)
    page.click("#theme")
    dark = page.evaluate(colours)
    assert dark[0] != light[0] and dark[1] != light[1]
    assert visit(films, "films", color_scheme="dark").evaluate(colours) == dark


def test_the_page_brings_its_own_chinese_glyphs(films, visit):
    page = visit(films, "films")
    fonts = page.evaluate("document.fonts.ready.then((fonts) => [...fonts].map((font) => [font.family, font.status]))")
    assert fonts == [["Inter", "loaded"], ["Inter", "loaded"], ["EastAsian", "loaded"]]


def test_fits_a_phone(films, visit):
    page = visit(films, "films", viewport={"width": 360, "height": 740})
    assert_sound(page)
    assert page.locator("svg").first.bounding_box()["width"] >= 310


def test_hostile_text_stays_text(films, visit):
    page = visit(films, "films")
    chart = panel(page, "top10_reviewed_movies")
    tips = []
    for target in chart.locator(".hovers rect").all():
        target.hover()
        tips.append(page.inner_text("#tip"))
    cells = panel(page, "most_reviewed").locator("td").all_inner_texts()
    for title in report_samples.HOSTILE_TITLES:
        assert title in cells and any(tip.startswith(title) for tip in tips)
    assert report_samples.SVG in panel(page, "top_reviewers").inner_text()
    assert "<script>window injected=1</script>" in page.inner_text("#opinions")
    assert '=1+1 and "quotes"' in page.inner_text("#opinions")
    assert page.evaluate("window.injected") is None
    assert (page.locator("script").count(), page.locator("[onload], b, iframe").count()) == (1, 0)
    assert {title for (title,) in films.query("films", "select title from item_stats")} > {
        *report_samples.HOSTILE_TITLES
    }


def test_every_chart_is_a_png_and_a_plain_svg(films):
    report = films.root / films.status("films")["report"]
    assert report.read_bytes() == (films.root / "visualisations/films/index.html").read_bytes()
    drawings = list(report.parent.glob("*.svg"))
    assert {path.stem for path in drawings} >= {*RECIPE_CHARTS}
    for path in drawings:
        assert path.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        tags = {element.tag.split("}")[1] for element in ElementTree.parse(path).iter()}
        assert tags <= {"svg", "g", "rect", "circle", "polyline", "text", "title"}
    assert report_samples.CHINESE_TITLE in (report.parent / "top10_reviewed_movies.svg").read_text()


def test_shop_and_ratings_reports_have_their_own_sections(lake, visit):
    report_samples.land_shop(lake)
    shop = visit(lake, "shop")
    assert {"Products", "Categories"} <= {*shop.locator("nav a").all_inner_texts()}
    assert "Five Stars" in shop.inner_text("#overview")
    assert_sound(shop)
    report_samples.land_ratings(lake)
    lens = visit(lake, "lens")
    sections = {*lens.locator("nav a").all_inner_texts()}
    assert {"Genres and audiences", "Recommendations"} <= sections and "Words" not in sections
    assert panel(lens, "genres_by_gender_among_minors").is_visible()
    assert_sound(lens)


SPARSE = {
    "one review": ("a.json", imdb_reviews(2)[1:], "sentiment"),
    "one class": ("a.json", [review | {"rating": "9"} for review in imdb_reviews(120)], "sentiment"),
    "no ratings": ("a.json", [review | {"rating": None} for review in imdb_reviews(120)], "120 reviews"),
    "no text": (
        "a.csv",
        "title,rating\n" + "".join(f"Film {n % 7} (1999),{1 + n % 10}\n" for n in range(90)),
        "90 ratings",
    ),
    "no users, items or dates": (
        "a.csv",
        "text,stars\n" + "".join(f"fine {n},{1 + n % 5}\n" for n in range(40)),
        "40 reviews",
    ),
    "chinese": ("a.csv", "text,stars\n" + "".join(f"这部电影很好看{n},{1 + n % 5}\n" for n in range(40)), "40 reviews"),
}


@pytest.mark.parametrize("case", SPARSE)
def test_sparse_data_gets_a_sound_report(lake, visit, case):
    name, content, expected = SPARSE[case]
    lake.put(f"landing/few/{name}", content)
    lake.run()
    page = visit(lake, "few")
    assert expected in page.inner_text("#overview")
    assert_sound(page)


def test_a_data_set_that_lost_its_files_says_so(lake, visit):
    landed = lake.put("landing/few/a.json", imdb_reviews(30))
    lake.run()
    landed.write_text('[{"review_id": "a", "mov')
    lake.run(code=1)
    page = visit(lake, "few")
    assert "no reviews or ratings" in page.inner_text(".lede") and "a.json failed" in page.inner_text(".notices")
    assert_sound(page)


def test_the_page_stays_under_three_megabytes(lake):
    rng = random.Random(5)
    lake.put("landing/big/reviewlake.toml", '[train]\ntasks = ["sentiment"]\n[report]\ntop = 100\nmin_ratings = 1')
    kinds = ["({})", "({}– )", "({} Video)", "({}) Season 1, Episode 2"]
    reviews = imdb_reviews(3000)
    for number, review in enumerate(reviews):
        review["movie"] = f"{number // 2}" + '"' * 400 + " " + kinds[number // 2 % 4].format(1880 + number // 8 % 140)
        review["reviewer"] = f"{rng.random()}" + "<" * 400
    lake.put("landing/big/a.json", json.dumps(reviews))
    lake.run()
    page = (lake.root / "visualisations/big/index.html").read_text()
    assert len(page.encode()) < 3_000_000 and "the Parquet table has all" in page
