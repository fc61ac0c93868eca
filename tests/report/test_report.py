import dataclasses
import io
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import peckorder
from peckorder import InputError
from peckorder._api.stability import stability
from peckorder._passes.source import Batch
from peckorder._report.page import report
from peckorder._report.plots import plot_intervals, plot_matrix, plot_passes
from peckorder._report.survey import Grids, LongestUpsets

pytest.importorskip("matplotlib")
pytest.importorskip("jinja2")

SCRIPT = "<script>alert(1)</script>"
NAMES = [SCRIPT, "Curaçao", r"$\oops$", '"><img src=x>', *(f"hen {number}" for number in range(40))]
# A chain with one upset, by the last item over the first.
ROWS = [(NAMES[k], NAMES[k + 1], 30) for k in range(len(NAMES) - 1)] + [(NAMES[-1], SCRIPT, 1)]


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    with api.sync_playwright() as playwright:
        own = Path(playwright.chromium.executable_path).exists()
        if not own and not shutil.which("chromium"):
            pytest.skip("no browser: run `playwright install chromium`")
        yield playwright.chromium.launch(executable_path=None if own else shutil.which("chromium"))


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page; by the end of the test it must have logged, asked and fetched nothing."""
    page, events, file = browser.new_page(viewport={"width": 390, "height": 800}), [], tmp_path / "r.html"
    for event in ("console", "pageerror"):
        page.on(event, lambda message: events.append(message))
    page.on("dialog", lambda dialog: (events.append(dialog), dialog.dismiss()))
    page.on("request", lambda request: request.url == file.as_uri() or events.append(request.url))

    def open_page(html):
        file.write_text(html, "utf-8")
        page.goto(file.as_uri())
        page.wait_for_selector("#count:not(:empty)")
        return page

    yield open_page
    page.close()
    assert not events


def shown(page):
    return page.locator("#ranking bdi").all_inner_texts()


def test_the_page_is_searchable_and_names_stay_text(visit):
    result = peckorder.rank(ROWS)
    page = visit(report(ROWS, result, stability=stability(ROWS, result.order, resamples=3)))
    assert shown(page) == NAMES[:30]
    page.click("#more")
    assert shown(page) == NAMES and page.is_hidden("#more")
    for typed, expected in [("CURACAO", ["Curaçao"]), ("<script>", [SCRIPT]), ("fox", [])]:
        page.fill("#search", typed)
        assert shown(page) == expected
    page.fill("#search", "hen 39")
    cells = page.locator("#ranking td").all_inner_texts()
    assert cells[:3] + cells[-3:] == ["44", "hen 39", "44", "1", "30", "1"]
    assert "weight 1 out of 1,291" in page.inner_text("#verdict")
    assert SCRIPT in page.inner_text("#upsets") and SCRIPT in page.inner_text("#components")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 3
    assert page.evaluate("[...document.querySelectorAll('html, .scroll')].every(e => e.scrollWidth <= 390)")


def test_the_page_shows_ratings_and_where_they_disagree(visit):
    rows = [(f"p{u}", f"p{v}", 9) for u in range(8) for v in range(u + 1, 8)]
    rows += [("upstart", "p0", 1), ("p7", "rare", 0.5)]
    result = peckorder.rank(rows, min_games=1)
    page = visit(report(rows, dataclasses.replace(result, ratings=None)))
    assert page.locator("#ranking td").all_inner_texts()[4] == f"{result.ratings[0]:.2f}"
    assert "upstart" in page.inner_text("#disagreements") and "too few games: rare" in page.inner_text("ul")


def test_a_large_page_is_small_and_draws_few_rows(visit):
    winners, losers = np.random.default_rng(0).integers(100_000, size=(2, 300_000))
    data = peckorder.from_batches(lambda: [(winners, losers)], items=100_000)
    result = peckorder.rank(data, "wins")
    html = report(data, result, memory="25MB")
    assert len(html) < 2_000_000 and "Not computed" in html
    page = visit(html)
    page.fill("#search", "7")
    assert len(shown(page)) == 30 and shown(page)[0] == "7"


def test_empty_input_has_a_page(visit):
    assert "There are none" in visit(report([], peckorder.rank([]))).inner_text("body")


def test_a_sampled_bound_is_kept_apart_from_the_proved_one():
    data = peckorder.generate("flips", 80)
    result = peckorder.rank(data, "stream", score=False)
    result = dataclasses.replace(result, likely_lower_bound=1234, confidence=0.95)
    text = " ".join(report(data, result).split())
    assert "not proved: with 95% confidence no order costs less than 1,234" in text
    assert f"weight <b>{peckorder.score(data, result.order):,}</b>" in text
    assert "The cost after each pass" in text


def test_summaries_match_naive_twins():
    generator = np.random.default_rng(0)
    winners, losers = generator.integers(20, size=(2, 900), dtype=np.int32)
    weights, ranks = generator.integers(3, size=900) * 1.0, generator.permutation(20).astype(np.int32)
    grids, longest = [Grids(ranks[None], 5) for _ in "ab"], [LongestUpsets(ranks, 7) for _ in "ab"]
    for copies in (grids, longest):
        for number, rows in enumerate(np.split(generator.permutation(900), 6)):
            copies[number % 2].update(Batch(winners[rows], losers[rows], weights[rows]))
        copies[0].merge(copies[1])
    grid, upsets = np.zeros((5, 5)), Counter()
    for u, v, weight in zip(ranks[winners], ranks[losers], weights, strict=True):
        grid[u // 4, v // 4] += weight * (u != v)
        upsets[u, v] += weight * (u > v)
    assert np.array_equal(grids[0].wins[0], grid) and grids[0].costs[0] == upsets.total()
    pairs = sorted(+upsets, key=lambda pair: (pair[1] - pair[0], pair[1]))[:7]
    assert list(zip(*longest[0].places(), strict=True)) == pairs
    assert longest[0].weights.tolist() == [upsets[pair] for pair in pairs]


def test_plots_show_the_results_own_figures():
    result = peckorder.rank(ROWS, "stream")
    matrix, passes = plot_matrix(ROWS, result), plot_passes(result)
    by_wins = peckorder.rank(ROWS, "wins").cost
    titles = [axes.get_title() for axes in matrix.axes]
    assert titles == [f"This order: cost {result.cost}", f"Sorted by wins: cost {by_wins}"]
    assert list(passes.axes[0].lines[0].get_ydata()) == result.details["cost_by_pass"]
    intervals = plot_intervals(stability(ROWS, NAMES))
    intervals.savefig(io.BytesIO())  # fails if a name is read as mathematics
    assert [label.get_text() for label in intervals.axes[0].get_yticklabels()] == NAMES


def test_refusals():
    result = peckorder.rank(ROWS)
    for call, message in [
        (lambda: report(ROWS, result.order), "result of peckorder.rank"),
        (lambda: report(ROWS * 2, result), "data that were ranked"),
        (lambda: report(iter([]), result), "data that were ranked"),
        (lambda: report(ROWS, result, stability=stability(ROWS, NAMES[::-1])), "of this order"),
        (lambda: plot_intervals(result), "result of peckorder.stability"),
        (lambda: plot_passes(result), "no cost by pass"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_a_missing_extra_gives_the_install_hint():
    code = (
        "import sys; sys.modules['matplotlib'] = sys.modules['jinja2'] = None\n"
        "from peckorder._report.page import report; report([], None)"
    )
    last = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr.splitlines()[
        -1
    ]
    assert "InputError" in last and last.endswith("pip install 'peckorder[report]'")


def test_a_judged_result_with_a_tie_for_first_has_a_report():
    cycle = [("a", "b"), ("b", "c"), ("c", "a")]
    judged = peckorder.rank_by_judge(["a", "b", "c"], lambda x, y: (x, y) in cycle, budget=3)
    assert "First place is tied" in report(cycle, judged)
