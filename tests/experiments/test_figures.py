"""The paired statistic against SciPy's, and figures against the tables that they draw."""

from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from playwright.sync_api import sync_playwright
from scipy import stats

from adaptive_dw import load_history, load_opinions, load_results, load_summary, plot_sweep, run_sweep
from experiments.figures.charts import charts_of
from experiments.figures.gallery import _file_names, draw_gallery
from experiments.figures.panels import draw_chart
from experiments.figures.scales import fit_measure
from experiments.figures.style import figure_style
from experiments.figures.table import Table
from experiments.figures.views import Request
from experiments.storage.columns import setting_columns
from experiments.storage.paired import measure_of, paired_differences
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
        if (c.network, c.view.measure, c.view.paired) == ("karate", "entropy", False)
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


def entropy_charts(results, **request):
    return [chart for chart in charts_of(results, Request(**request)) if chart.view.measure == "entropy"]


@pytest.mark.parametrize(
    ("values", "x"),
    [
        ({"repeats": 1}, "confidence_bound"),
        ({"baseline": False, "z0": [0.1, 0.9]}, "initial_weight"),
        ({"gamma": 0, "delta": 1}, "confidence_bound"),
        ({"max_interactions": [0, 2000]}, "max_interactions"),
        (
            {"c": [0.2, 0.3, 0.4], "mu": [0.1, 0.5], "z0": [0.1, 0.9], "gamma": [0.1, 0.9], "sample": 15},
            "confidence_bound",
        ),
        ({"delta": np.linspace(0.1, 0.7, 7), "mu": [0.1, 0.5]}, "decay"),
        ({"network": "er:{20,30}:{0.2,0.3,0.4}"}, "network_p"),
        ({"network": ["karate", "florentine", "complete:9"]}, "network"),
        (
            {
                "weight_rule": ["paper", "engagement"],
                "eta": [0.1, 0.5],
                "weight_distribution": ["equal", "uniform"],
            },
            "engagement",
        ),
    ],
)
def test_any_sweep_draws_what_was_swept_with_every_parameter_set_in_a_place_of_its_own(values, x):
    results = run_sweep(**{"c": 0.3, "repeats": 2} | values)
    charts = entropy_charts(results)
    assert {chart.view.x for chart in charts} == {x}
    means = pd.concat(chart.points for chart in charts if not chart.view.paired)
    sets = results.assign(value=measure_of(results, "entropy")).groupby(setting_columns(results))["value"]
    assert set(means["mean"].dropna().round(9)) == set(sets.mean().dropna().round(9))
    assert means["n"].max() <= 2
    for chart in charts:
        assert "Averaged" not in chart.caption
        assert ("bailed out" in chart.caption) == chart.points["dropped"].any()
    assert len({chart.title for chart in charts}) == len(charts)
    with figure_style():
        draw_chart(charts[-1]).draw_without_rendering()


def test_the_papers_grid_keeps_its_figures_and_their_names():
    results = run_sweep(c=[0.2, 0.3], z0=[0.1, 0.9], gamma=[0.1, 0.9], repeats=1)
    assert set(_file_names(entropy_charts(results))) == {
        f"karate_entropy_{kind}{fixed}"
        for kind in ("", "paired_")
        for fixed in ("gamma-0.1", "z0-0.1", "z0-0.9")
    }


def test_what_varies_unseen_is_named_and_pairs_are_pooled_by_repeat(small):
    results = load_results(small)
    for chart in entropy_charts(results, x="delta", y=["entropy"], by="mu", panels=[], paired=True):
        assert "Averaged over c (0.2, 0.4), γ (0.1, 0.9)." in chart.caption
        runs = results[results["network"] == chart.network]
        expected = paired_differences(runs, "entropy", by=["compromise", "decay"])
        found = chart.points.sort_values(["by", "x"])
        assert found[["mean", "low", "high"]].to_numpy() == pytest.approx(
            expected[["mean", "low", "high"]].to_numpy()
        )
    with pytest.warns(UserWarning, match="Averaged over network"):
        plot_sweep(results, "decay", "entropy", "compromise", footnote=False, ax=Figure().subplots())


def test_the_baseline_is_flat_against_delta_and_survives_a_choice_of_runs(small):
    axes = Figure().subplots()
    chosen = {"network": "karate", "c": 0.2, "mu": "0.5", "gamma": 0.9}
    assert plot_sweep(small, "decay", "entropy", where=chosen, ax=axes) is axes
    rows = load_summary(small).query("network == 'karate' and confidence_bound == 0.2 and compromise == 0.5")
    adaptive, baseline = axes.lines
    assert adaptive.get_ydata() == pytest.approx(rows.query("reinforcement == 0.9")["entropy_mean"].tolist())
    assert baseline.get_ydata() == pytest.approx(rows.query("baseline")["entropy_mean"].tolist() * 2)
    assert (axes.get_xlabel(), baseline.get_linestyle()) == ("Decay factor δ", "--")


def test_a_heatmap_has_the_baseline_in_its_corner_and_leaves_missing_cells_empty():
    results = run_sweep(c=0.3, gamma=[0, 0.5], delta=[0.5, 1], repeats=2)
    results.loc[(results["reinforcement"] == 0.5) & (results["decay"] == 1), "status"] = "bailed_out"
    expected = results.pivot_table("entropy", "reinforcement", "decay").to_numpy().ravel()
    for y, by in (("entropy", "gamma"), ("gamma", "entropy")):
        cells = (
            plot_sweep(results, "decay", y, by, kind="heatmap", ax=Figure().subplots())
            .collections[0]
            .get_array()
        )
        assert cells.mask.ravel().tolist() == [False, False, False, True]
        assert cells.compressed() == pytest.approx(expected[:3])


def test_finished_runs_count_and_runs_without_zealots_begin_every_curve():
    results = run_sweep(zealots=[0, 0.1, 0.2], zealot_placement=["random", "hubs"], duration=300, repeats=2)
    charts = charts_of(results)
    assert "log10_interactions" not in {chart.view.measure for chart in charts}
    chart = entropy_charts(results)[0]
    assert (chart.view.x, chart.view.by, set(chart.points["n"])) == ("zealots", "zealot_placement", {2})
    assert chart.points.groupby(["by", "beside"])["x"].apply(sorted).tolist() == [[0, 0.1, 0.2]] * 4


def test_a_large_design_gives_a_few_figures():
    design = pd.DataFrame(np.random.default_rng(0).uniform(0.1, 0.5, (300, 3)), columns=["c", "mu", "delta"])
    results = run_sweep(network="complete:5", design=design, repeats=1)
    charts = charts_of(results)
    assert [chart.view.against for chart in charts] == [("confidence_bound", "compromise", "decay")] * 4
    (dots,) = entropy_charts(results, x="c", y=["entropy"])
    assert not dots.view.joined and "μ (300 values" in dots.caption and "δ (300 values" in dots.caption
    (cells,) = entropy_charts(results, kind="heatmap", x="c", by="mu", y=["entropy"])
    assert cells.points["n"].sum() == 300 and len(cells.points) <= 144 and "c is cut into 12" in cells.caption
    with figure_style():
        for chart in (charts[0], cells):
            draw_chart(chart).draw_without_rendering()


@pytest.fixture(scope="module")
def kept(tmp_path_factory):
    folder = tmp_path_factory.mktemp("kept")
    run_sweep(out=folder, c=[0.2, 0.6], repeats=3, keep=["opinions", "history"], workers=1, progress=False)
    return folder


def test_a_bifurcation_diagram_is_the_histogram_of_the_final_opinions(kept):
    (chart,) = charts_of(Table(kept), Request("bifurcation"))
    opinions = load_opinions(kept)
    groups = chart.points.groupby(["column", "x"])
    assert len(groups) == 4
    for (baseline, c), column in groups:
        ends = opinions.loc[
            (opinions["baseline"] == baseline) & (opinions["confidence_bound"] == c), "opinion"
        ]
        assert column["share"].to_numpy() == pytest.approx(np.histogram(ends, 100, (0, 1))[0] / len(ends))


def test_a_history_starts_at_the_first_states_and_ends_at_every_runs_last(kept):
    table = Table(kept).where({"c": 0.2})
    band, density = charts_of(table, Request("history", y=["opinion_sd", "opinion"]))
    runs = (
        load_history(kept).query("confidence_bound == 0.2 and not baseline").groupby("run_id", observed=True)
    )
    means = band.points.query("not beside")["mean"]
    assert means.iloc[[0, -1]].tolist() == pytest.approx(
        [runs.first()["opinion_sd"].mean(), runs.last()["opinion_sd"].mean()]
    )
    last = density.points.query("not column").query("x == x.max()")
    ends = load_opinions(kept).query("confidence_bound == 0.2 and not baseline")["opinion"]
    assert last["share"].to_numpy() == pytest.approx(
        np.histogram(ends, len(last), (0, 1))[0] / len(ends), abs=1e-6
    )
    for source in (kept, load_history(kept)):
        axes = plot_sweep(source, y="opinion_sd", kind="history", where={"c": 0.2}, ax=Figure().subplots())
        assert axes.lines[0].get_ydata() == pytest.approx(means.to_numpy())


@pytest.mark.parametrize("kind", ["line", "bifurcation", "history"])
def test_a_figure_for_a_paper_has_no_title_or_footnote(command, kept, tmp_path, kind):
    y = "entropy" if kind == "line" else "opinion"
    asked = ("plot", kept, "--kind", kind, "--y", y, "--format", "svg", "--out")
    texts = []
    for out, flags in (("full", ()), ("bare", ("--no-title", "--no-footnote"))):
        assert command(*asked, tmp_path / out, *flags)[0] == 0
        (svg,) = set((tmp_path / out).iterdir()) - {tmp_path / out / "index.html"}
        texts.append(svg.read_text(encoding="utf-8"))
    assert [("on karate" in text, "Runs" in text) for text in texts] == [(True, True), (False, False)]
    assert not (kept / "figures").exists()


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--x decy", "Did you mean 'decay'"),
        ("--x noise", "Sweep it first"),
        ("--y status", "no number"),
        ("--x c --by confidence-bound", "named twice"),
        ("--kind heatmapp", "Did you mean 'heatmap'"),
        ("--kind bifurcation", "--keep opinions"),
        ("--kind history --x decay", "time on its x axis"),
        ("--where decay=0.3", "The values are 0.1, 0.9"),
        ("--where decay", "COLUMN=VALUE"),
        ("--format jpeg", "png, pdf, svg"),
    ],
)
def test_a_request_with_no_meaning_is_refused(command, small, tmp_path, flags, words):
    status, _, errors = command("plot", small, "--out", tmp_path, *flags.split())
    assert status == 2 and words in errors


@pytest.mark.parametrize("counts", [(1, 1), (3, 40), (0, 0.2), (12, 14)])
def test_a_counts_axis_has_a_tick_at_one(counts):
    axes = Figure().subplots()
    axes.plot(counts)
    fit_measure(axes, count=True)
    low, high = axes.get_ylim()
    assert 1 in axes.get_yticks() and low < 1 < high and all(tick % 1 == 0 for tick in axes.get_yticks())


def test_a_point_with_no_data_gets_no_marker():
    results = run_sweep(c=0.3, max_interactions=[1, 10**6], repeats=2, baseline=False)
    axes = plot_sweep(results, y="entropy", ax=Figure().subplots())
    assert sum(np.isfinite(line.get_ydata()).sum() for line in axes.lines) == 1
    assert [bool(patch.get_hatch()) for patch in axes.patches] == [True]


@pytest.mark.browser
def test_the_index_shows_every_figure_by_itself_and_filters_them(command, tmp_path):
    name = "<b>$x^$</b> & 'co'"
    run_sweep(
        out=tmp_path, network=["karate", nx.Graph(nx.wheel_graph(9), name=name)], c=[0.3, 0.4], repeats=2
    )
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
        page.select_option("[name=measure]", "Entropy")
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


def test_a_short_grid_has_a_tick_at_each_value_and_a_digest_shows_only_where_it_is_needed():
    def path(seed):
        return nx.path_graph(6)

    starts = [lambda network, rng: rng.random(6), lambda network, rng: rng.random(6) / 2]
    results = run_sweep(network=path, initial_opinions=starts, decay="0.1:0.9:0.2", repeats=1, baseline=False)
    axes = plot_sweep(results, "decay", "entropy", "initial_opinions", ax=Figure().subplots())
    assert axes.get_xticks().tolist() == [0.1, 0.3, 0.5, 0.7, 0.9]
    assert axes.texts[-1].get_text().startswith("On path.")
    assert len({text.get_text() for text in axes.get_legend().get_texts()}) == 2
