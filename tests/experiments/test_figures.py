"""The paired statistic against SciPy's, and figures against the tables that they draw."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from scipy import stats

from experiments import load_results, load_summary, run_sweep
from experiments.figures.charts import charts_of
from experiments.figures.gallery import draw_gallery
from experiments.figures.panels import caption_of, draw_chart
from experiments.figures.style import figure_style
from experiments.storage.paired import SETTING_COLUMNS, paired_differences
from tests.dashboard.harness import NO_BROWSER, launch_browser

pytestmark = pytest.mark.usefixtures("in_process")


def test_the_paired_interval_is_scipys(small):
    results = load_results(small)
    table = paired_differences(results.sample(frac=1, random_state=0), "log10_interactions")
    assert len(table) == 32
    for row in table.itertuples():
        same = results.query(
            "network == @row.network and confidence_bound == @row.confidence_bound"
            " and compromise == @row.compromise"
        )
        adaptive = same.query("reinforcement == @row.reinforcement and decay == @row.decay")
        test = stats.ttest_rel(
            np.log10(adaptive["interactions"]), np.log10(same.query("baseline")["interactions"])
        )
        assert (row.low, row.high) == pytest.approx(test.confidence_interval())


def test_pooling_counts_repeats_and_unconverged_pairs_are_dropped(small):
    results = load_results(small).query("network == 'karate'").copy()
    assert paired_differences(results, "entropy", by=["confidence_bound"])["n"].tolist() == [4, 4]
    results.loc[results["baseline"] & (results["repeat"] > 0), "status"] = "bailed_out"
    table = paired_differences(results, "entropy")
    assert (set(table["n"]), set(table["dropped"])) == ({1}, {3})
    assert table["low"].isna().all() and table["mean"].notna().all()


def test_a_panel_shows_the_summarys_means_and_deviations(small):
    chart = next(
        c
        for c in charts_of(load_results(small))
        if (c.network, c.measure, c.paired) == ("karate", "entropy", False)
    )
    with figure_style():
        panels = {axes.get_title(): axes for axes in draw_chart(chart).axes}
    summary = load_summary(small).query("network == 'karate' and compromise == 0.5")
    for title, rows in (
        ("γ = 0.9, δ = 0.1", "reinforcement == 0.9 and decay == 0.1"),
        ("Baseline", "baseline"),
    ):
        expected = summary.query(rows)
        assert panels[title].lines[1].get_ydata() == pytest.approx(expected["entropy_mean"].to_numpy())
        bars = [np.ptp(bar[:, 1]) / 2 for bar in panels[title].collections[1].get_segments()]
        assert bars == pytest.approx(expected["entropy_sd"].tolist())


@pytest.mark.parametrize(
    "values",
    [
        {"repeats": 1},
        {"baseline": False, "z0": [0.1, 0.9]},
        {"gamma": 0, "delta": 1},
        {"max_interactions": [0, 2000]},
        {"c": [0.2, 0.3, 0.4], "mu": [0.1, 0.5], "z0": [0.1, 0.9], "gamma": [0.1, 0.9], "sample": 15},
        {"delta": np.linspace(0.1, 0.7, 7)},
        {
            "weight_rule": ["paper", "engagement"],
            "eta": [0.1, 0.5],
            "weight_distribution": ["equal", "uniform"],
        },
    ],
)
def test_any_sweep_draws_with_every_parameter_set_in_a_place_of_its_own(values):
    results = run_sweep(**{"c": 0.3, "repeats": 2} | values)
    charts = [chart for chart in charts_of(results) if chart.measure == "entropy"]
    shown = set()
    for chart in charts:
        assert not chart.points.duplicated(
            [chart.rows, chart.columns, "confidence_bound", "compromise"]
        ).any()
        assert not chart.baseline.duplicated(["confidence_bound", "compromise"]).any()
        for table in (chart.points, chart.baseline):
            shown |= set(table[list(SETTING_COLUMNS)].itertuples(index=False))
        assert ("bailed out" in caption_of(chart)) == (
            chart.points["dropped"].any() or chart.baseline["dropped"].any()
        )
    assert shown == set(results[list(SETTING_COLUMNS)].itertuples(index=False))
    assert len({(chart.paired, chart.detail) for chart in charts}) == len(charts)
    with figure_style():
        for chart in (charts[0], charts[-1]):
            draw_chart(chart).draw_without_rendering()


@pytest.mark.browser
def test_the_index_shows_every_figure_by_itself_and_filters_them(command, tmp_path):
    name = "<b>$x^$</b> & 'co'"
    run_sweep(out=tmp_path, network=["karate", nx.Graph(nx.wheel_graph(9), name=name)], c=0.3, repeats=2)
    assert command("plot", tmp_path, "--network", "lesmis")[0] == 2
    status, output, _ = command("plot", tmp_path, "--workers", 2)
    assert status == 0 and "16 figures" in output

    with ThreadPoolExecutor(1) as thread:  # a thread has one Playwright, and other tests may hold this one's
        thread.submit(browse, tmp_path / "figures", name).result()


def browse(folder, network):
    with sync_playwright() as playwright:
        page = (launch_browser(playwright) or pytest.skip(NO_BROWSER)).new_page()
        page.set_content((folder / "index.html").read_text(encoding="utf-8"))  # with no file beside it
        links = page.eval_on_selector_all("a", "links => links.map((link) => link.getAttribute('href'))")
        assert sorted([*links, "index.html"]) == sorted(path.name for path in folder.iterdir())
        page.select_option("[name=network]", network)
        page.select_option("[name=measure]", "Shannon entropy")
        assert page.locator("figure:visible").count() == 2
        assert page.locator("b").count() == 0
        assert page.locator("figure:visible img").first.evaluate(
            "img => img.decode().then(() => img.naturalWidth)"
        )


@pytest.mark.filterwarnings("error:Glyph")
def test_figures_keep_a_networks_name_in_any_script(tmp_path):
    graph = nx.path_graph(3)
    graph.name = "友人"
    run_sweep(out=tmp_path, network=graph, repeats=1, baseline=False)
    index, figures = draw_gallery(tmp_path, workers=1)
    assert len(list(index.parent.glob("友人_*.png"))) == figures == 4
