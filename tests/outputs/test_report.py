import html
import io
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

import coalmc
from coalmc.outputs.charts.axis import Axis, axis_around
from coalmc.outputs.charts.posterior import density
from coalmc.outputs.report import report_html
from tests.analyses import studies
from tests.toys import QUARTET, plug_ins

__all__ = ["plug_ins"]

AWKWARD = ["<b>x</b>", '$a^$ & "co"', "</svg><script>alert(1)</script>"]
PLOTS = ["posterior", "tree", "population", "sampling", "root_to_tip", "date_randomisation", "predictive"]
BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
# The report allows no script, so a page around it does the looking.
INSPECTOR = """<iframe src="report.html" style="width: 375px; border: 0" onload="
  const page = this.contentDocument;
  const wide = page.documentElement.scrollWidth;
  page.querySelectorAll('details').forEach(each => each.open = true);
  const drawn = mark => mark.getBoundingClientRect().width + mark.getBoundingClientRect().height > 0;
  document.querySelector('pre').textContent = JSON.stringify({
    figures: [...page.querySelectorAll('figure')].map(each => [...each.querySelectorAll('path, circle')].some(drawn)),
    requests: this.contentWindow.performance.getEntriesByType('resource').length,
    names: [...page.querySelectorAll('#tree .words text')].map(each => each.textContent),
    text: page.body.innerText,
    wide,
  })"></iframe><pre></pre>"""


@pytest.fixture(scope="module")
def result():
    alignment, dates = studies.clear_signal(1)
    names = [*AWKWARD, *list(alignment)[len(AWKWARD) :]]
    data = {"alignment": dict(zip(names, alignment.values())), "dates": dict(zip(names, dates.values()))}
    return coalmc.check(coalmc.estimate(**data, seed=1, workers=1, **studies.MODEL), workers=1, max_time=2)


def browse(folder, page):
    (folder / "report.html").write_text(page, encoding="utf-8")
    (folder / "inspector.html").write_text(INSPECTOR)
    flags = "--headless --no-sandbox --disable-gpu --disable-background-networking --allow-file-access-from-files"
    command = [
        BROWSER,
        *flags.split(),
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={folder / 'profile'}",
    ]
    command += ["--enable-logging=stderr", "--dump-dom", (folder / "inspector.html").as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True)
    seen = json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", done.stdout, re.DOTALL)[1]))
    return seen, [line for line in done.stderr.splitlines() if ":CONSOLE" in line]


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_the_report_opens_offline_with_every_figure_and_name(result, tmp_path):
    page = report_html(result._result)
    seen, console = browse(tmp_path, page)
    assert (console, seen["requests"]) == ([], 0)
    assert len(seen["figures"]) > 40
    assert all(seen["figures"])
    assert set(seen["names"]) == set(result._result.problem.loci[0].names)
    assert all(name in seen["text"] for name in AWKWARD)
    assert seen["wide"] <= 375
    assert browse(tmp_path, page.replace("</main>", '<img src="absent.png"></main>'))[1]


@pytest.mark.parametrize("name", PLOTS)
def test_each_plot_is_a_figure_that_can_be_saved(result, name):
    figure = getattr(coalmc, f"plot_{name}")(result)
    figure.savefig(io.BytesIO(), format="png")
    assert all(axes.has_data() for axes in figure.axes)


def test_the_tree_puts_each_name_at_its_date(result):
    spots = {text.get_text().replace(r"\$", "$"): text.xy[0] for text in coalmc.plot_tree(result).axes[0].texts}
    assert spots == pytest.approx({name: ends[0] for name, ends in result._result.problem.dates.intervals.items()})


def test_a_plot_with_nothing_to_show_says_why():
    undated = coalmc.estimate(QUARTET, seed=1, workers=1)
    with pytest.raises(coalmc.InputError, match="no dates"):
        coalmc.plot_root_to_tip(undated)
    with pytest.raises(coalmc.InputError, match="no quantity 'rate'"):
        coalmc.plot_posterior(undated, quantities=["rate"])


def test_a_notebook_shows_the_answer(result):
    shown = result._repr_html_()
    assert all(words in shown for words in ("Mutation rate", "substitutions/site/year", "<svg", "tree_height"))


@pytest.mark.parametrize(
    ("estimator", "words"),
    [
        ("stuck", "Not converged"),
        ("barren", "No estimate"),
        ("lopsided", "largest weights"),
        ("populations", "Weights"),
    ],
)
def test_any_run_can_be_checked_and_reported(plug_ins, estimator, words):
    result = coalmc.estimate(QUARTET, estimator=estimator, seed=1, workers=1, max_time=0.2, model="jc69", gamma=0)
    page = report_html(coalmc.check(result, workers=1, max_time=0.1)._result)
    assert words in page
    assert not re.search(r"\b(nan|inf)\b", page)


@pytest.mark.parametrize(
    ("axis", "caption", "texts"),
    [
        (Axis("rate", 4.5e-4, 1.25e-3), "× 10⁻³ rate", ["0.6", "0.8", "1.0", "1.2"]),
        (Axis("year", 2019.93, 2020.35), "year", ["2020.0", "2020.1", "2020.2", "2020.3"]),
        (Axis("age", 2.5, -0.1), "age", ["0.0", "0.5", "1.0", "1.5", "2.0", "2.5"]),
        (Axis("rate", 1e-12, 1, log=True), "rate", ["10⁻¹²", "10⁻⁹", "10⁻⁶", "10⁻³", "10⁰"]),
    ],
)
def test_ticks_are_round_and_within_the_axis(axis, caption, texts):
    assert (axis.caption, [text for _, text in axis.ticks()]) == (caption, texts)


def test_a_density_holds_up_at_a_bound():
    draws = np.random.default_rng(1).exponential(size=100_000)
    axis = axis_around("", [0, 8], pad=0)
    values, heights = density(draws, axis, len(draws))
    assert heights / 8 == pytest.approx(np.exp(-values), abs=0.06)
