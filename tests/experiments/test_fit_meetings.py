"""The fit to a log of meetings, against a literal model and a literal likelihood."""

import math

import numpy as np
import pandas as pd
import pytest

import batch
from adaptive_dw import AdaptiveDWModel, InputError, fit, load_network
from experiments.fitting.meetings.log import read_log
from experiments.fitting.meetings.ties import Ties
from studies.fitting.literal import literal_run
from studies.fitting.meetings import DEFAULTS, FIXED_TIES, coverage, false_claims
from tests.test_docs import python_blocks

KARATE = load_network("karate")
OPINIONS = np.random.default_rng(0).random(34)
WEIGHTS = ["initial_weight", "reinforcement", "decay"]


def literal_log(meetings=1500, **rule):
    return literal_run(KARATE.edges, OPINIONS, meetings, np.random.default_rng(1), **DEFAULTS | rule)[0]


def literal_likelihood(log, initial_weight, reinforcement, decay):
    z, total = dict.fromkeys(map(tuple, KARATE.edges.tolist()), initial_weight), 0.0
    for i, j, agreed in log.itertuples(index=False):
        total += math.log(z[i, j] / math.fsum(z.values()))
        z[i, j] = z[i, j] + reinforcement * (1 - z[i, j]) if agreed else decay * z[i, j]
    return total


@pytest.mark.parametrize("bound", [0.2, 0.0])  # with 0, the sum of the weights falls by 10¹⁵ or so
def test_the_likelihood_and_its_slopes_are_the_literal_ones(bound):
    log, values = literal_log(600, confidence_bound=bound), dict(zip(WEIGHTS, (0.2, 0.3, 0.01), strict=True))
    height, slopes = Ties(read_log(log, KARATE, {})).likelihood(values)
    assert height == pytest.approx(literal_likelihood(log, **values), rel=1e-9)
    for name, value in values.items():
        up, down = (literal_likelihood(log, **values | {name: value * math.exp(h)}) for h in (1e-5, -1e-5))
        assert slopes[name] == pytest.approx((up - down) / 2e-5, rel=1e-4, abs=1e-3)


def test_an_interval_ends_where_the_literal_likelihood_has_fallen_by_the_chi_squared_amount():
    log, held = literal_log(600), {"initial_weight": 0.1, "reinforcement": 0.1}
    row = fit(KARATE, meetings=log, **held).estimates["decay"]
    top, *ends = (literal_likelihood(log, decay=decay, **held) for decay in (row.best, row.low, row.high))
    assert [top - end for end in ends] == pytest.approx([1.92, 1.92], abs=0.03)


def test_intervals_cover_the_truth():
    """Pooled over the six parameters, which allows tighter limits than 30 logs would."""
    table = coverage("karate", 800, 30, seed=1)
    assert len(table) == 6 and table["covered"].min() >= 0.8
    assert 0.9 <= table["covered"].mean() <= 0.99
    assert table["identified"]["confidence_bound"] == 1 and table["median error"]["confidence_bound"] < 0.02


def test_no_bound_and_fixed_ties_yield_neither():
    assert false_claims("karate", 400, 4).tolist() == [0] * 6


def test_the_model_of_fixed_unequal_ties_does_not_adapt():
    log = literal_log(initial_weight=np.random.default_rng(2).lognormal(size=78), **FIXED_TIES)
    result = fit(KARATE, meetings=log, initial_opinions=OPINIONS, c=0.2, softness=0)
    assert result.scores["baseline"] < 1e-6 and not result.table["identified"][WEIGHTS].any()
    assert (result.model().reinforcement, result.model().decay) == (0, 1)


def test_a_hard_bound_gives_an_interval_and_a_model_that_goes_on_from_the_log():
    run = AdaptiveDWModel(KARATE, initial_opinions=OPINIONS, log_meetings=True, duration=1500, rng=1)
    run.run_model()
    log = run.meetings()
    result = fit(KARATE, meetings=log, initial_opinions=OPINIONS, mu=0.3, softness=0)
    gaps = log.groupby("compromised")["gap"]
    ends = result.table.loc["confidence_bound", ["low", "high"]].tolist()
    assert ends == pytest.approx([gaps.max()[True], gaps.min()[False]])
    assert result.adaptive and result.explains and result.unexplained.empty
    later = result.model(rng=2)
    assert later.opinions == pytest.approx(run.opinions)
    assert later.weights == pytest.approx(run.weights, abs=0.15)

    free = fit(KARATE, meetings=log, initial_opinions=OPINIONS).table
    assert free["estimate"]["softness"] == 0 and free["low"]["compromise"] < 0.3 < free["high"]["compromise"]


def test_a_meeting_that_no_bound_explains_is_named():
    log = literal_log()
    log.loc[1400, "compromised"] = False
    result = fit(KARATE, meetings=log, initial_opinions=OPINIONS, softness=0)
    assert result.unexplained["line"].tolist() == [1401] and not result.explains
    assert "in line 1401" in " ".join(result.sentences)
    assert math.isnan(result.table["estimate"]["confidence_bound"])


def test_the_manuals_example_runs(capsys):
    exec(python_blocks("docs/fitting.md")[0], {})
    assert "A hard bound explains every meeting" in " ".join(capsys.readouterr().out.split())


def test_what_the_data_do_not_determine_gets_no_number():
    result = fit(KARATE, meetings=literal_log(confidence_bound=1))  # nobody ever disagrees
    assert result.table.loc["decay"].tolist()[1:] == [0, 1, False]
    assert "not determined" in str(result) and math.isnan(result.table["estimate"]["decay"])
    cut = fit(KARATE, meetings=literal_log(), decay=(0.7, 0.9))
    assert not cut.table["identified"]["decay"] and "try a wider one" in " ".join(cut.sentences)


def test_the_command_reads_a_spreadsheets_file_and_saves_the_table_and_figure(tmp_path, capsys):
    log = literal_log(softness=0.05)
    names = {"first": "Person A", "second": "Person B", "compromised": "Agreed?"}
    saved = log.assign(compromised=np.where(log["compromised"], "Yes", "no"), time=range(len(log)))
    saved.astype({"first": float}).rename(columns=names)[::-1].to_csv(
        tmp_path / "log.csv", sep=";", index=False
    )
    pd.Series(OPINIONS, name="opinion").rename_axis("id").to_csv(tmp_path / "start.csv")
    flags = {"meetings": "log.csv", "initial-opinions": "start.csv", "table": "t.csv", "figure": "f.png"}
    words = [f"--{flag}={tmp_path / name}" for flag, name in flags.items()]
    assert batch.main(["fit", "karate", *words, "--mu", "0.3", "--c", "0.1:0.6"]) == 0
    expected = fit(
        KARATE, meetings=log, initial_opinions=OPINIONS, compromise=0.3, confidence_bound=(0.1, 0.6)
    )
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "t.csv", index_col=0), expected.table, rtol=1e-3)
    assert "neither the baseline" in capsys.readouterr().out and (tmp_path / "f.png").stat().st_size > 10_000
    assert expected.model().softness == expected.table["estimate"]["softness"]


@pytest.mark.parametrize(
    ("times", "order"),
    [
        (["1,001", "998", "1,200,000"], [2, 1, 3]),
        (["998", "999", "1.000"], [1, 2, 3]),
        (["1 001", "998", "999"], [2, 3, 1]),
        (["1,5", "1,25", "2"], [2, 1, 3]),
        (["14.03.2024 9:30", "2.04.2024 10:00", "14.03.2024 08:00"], [3, 1, 2]),
        (["3/14/2024", "4/2/2024", "3/1/2024"], [3, 1, 2]),
        (["01/02/2024", "01/03/2024", "02/01/2024"], [1, 2, 3]),
        (["2 Apr 2024", "14 Mar 2024", "1 Jan 2025"], [2, 1, 3]),
        (["02/01/2024", "01/02/2024", "01/01/2024"], None),
        (["999", "1.000", "998"], None),
    ],
)
def test_times_are_read_however_they_are_written_unless_their_order_is_in_doubt(times, order):
    table = pd.DataFrame({"time": times, "first": 0, "second": [1, 2, 3], "compromised": 1})
    if order is None:
        with pytest.raises(InputError, match="can be read in two ways"):
            read_log(table, KARATE, {})
    else:
        assert read_log(table, KARATE, {}).pairs[:, 1].tolist() == order


def test_without_a_network_the_pairs_are_one():
    log = literal_log().astype({"first": str, "second": str})
    result = fit(meetings=log.assign(first="p" + log["first"], second="p" + log["second"]))
    assert "taken for the whole network" in result.notes[-2] and "p0" in result.model().network.labels
    assert result.table["estimate"]["decay"] == pytest.approx(0.5, abs=0.1)


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        (lambda log: log.drop(columns="compromised"), {}, "add one headed compromised"),
        (lambda log: log.assign(compromised="maybe"), {}, "'maybe' for compromised in line 1"),
        (lambda log: log.assign(first="Zed"), {}, "names 'Zed' in line 1"),
        (lambda log: log.assign(first=0, second=33), {}, "they have no tie"),
        (lambda log: log[:0], {}, "has no meetings"),
        (lambda log: log, {"decya": 0.5}, "Did you mean 'decay'"),
        (lambda log: log, {"decay": (0.9, 0.1)}, "two rising numbers"),
        (lambda log: log, {"noise": 0.1}, "noise is no part"),
        (lambda log: log, {"c": 0.1}, "Give initial_opinions too"),
        (lambda log: log, {"workers": 2}, "workers is for a fit to waves"),
        (lambda log: log, {"initial_weight": 0.1, **FIXED_TIES}, "nothing to fit"),
        (lambda log: log, {"network": "er:34:0.5"}, "its network_seed"),
        (lambda log: None, {}, "either meetings"),
    ],
)
def test_bad_input_gets_a_message(change, arguments, message):
    with pytest.raises(InputError, match=message):
        fit(**{"network": KARATE, "meetings": change(literal_log(20))} | arguments)
