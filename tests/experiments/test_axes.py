"""What can be swept: ranges, fields, generators, starting opinions and designs."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from SALib.analyze import sobol as analysis
from SALib.sample import sobol as sampling

from experiments import load_results, load_summary, run_sweep
from experiments.cli.flags import make_parser
from experiments.planning.plan import make_plan
from experiments.planning.sweep import define_sweep
from model import InputError
from tests.experiments.support import assert_rows_are_the_models, read_table

pytestmark = pytest.mark.usefixtures("in_process")


def typed(flags):
    options = vars(make_parser().parse_args(["run", *flags.split(), "--no-baseline"]))
    given = {name: value for name, value in options.items() if value is not None}
    for name in ("command", "dry_run", "quiet"):
        del given[name]
    return make_plan(define_sweep(given.pop("sweep", None), given))


@pytest.mark.parametrize(
    ("flags", "name", "values"),
    [
        ("--c 0.1:0.5:0.1", "confidence_bound", [0.1, 0.2, 0.3, 0.4, 0.5]),
        ("--delta 0,0.5:1:0.25", "decay", [0, 0.5, 0.75, 1]),
        ("--duration 1e2:1e4:x10", "duration", [100, 1000, 10000]),
        ("--max-interactions 1,000,000", "max_interactions", [10**6]),
        ("--max-interactions 2,500,000", "max_interactions", [2_500_000]),
        ("--max-interactions 1.000.000", "max_interactions", [10**6]),
        ("--max-interactions 1000,20000", "max_interactions", [1000, 20000]),
        (
            "--bound-distribution uniform:0:{0.2,0.3}",
            "bound_distribution",
            ["uniform:0:0.2", "uniform:0:0.3"],
        ),
        ("--weight-distribution pareto:1 pareto:2", "weight_distribution", ["pareto:1", "pareto:2"]),
        ("--initial-opinions uniform,camps:2:0.1", "initial_opinions", ["camps:2:0.1", "uniform"]),
        ("--media 0.1 --duration 9 --media-opinion 0+1", "media_opinion", ["0.0+1.0"]),
        ("--zealots 0.1 --zealot-opinion none", "zealot_opinion", [None]),
        ("--network florentine --zealots Medici,Pazzi", "zealots", ['["Medici", "Pazzi"]']),
        ("--selection node quick", "selection", ["node"]),
    ],
)
def test_values_are_read_as_typed(flags, name, values):
    assert sorted({getattr(cell.setting, name) for cell in typed(flags).cells}) == values


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--c 0,2", "with a point"),
        ("--tolerance 0,01", "decimal comma"),
        ("--max-interactions 2,500", "one number or a list"),
        ("--max-interactions 100.000", "100000 or 100"),
        ("--max-interactions 1,000,2,000", "marks for thousands"),
        ("--duration 10,000,20,000", "marks for thousands"),
        ("--repeats 1.000", "1000 or 1"),
        ("--network er:100:{0,05}", "decimal comma"),
        ("--network er:{1.000,50}:0.1", "marks for thousands"),
        ("--bound-distribution normal:0,2:0,1", "comma in a field"),
        ("--c 0.1:0.5", "no step"),
        ("--c 0.5:0.1:0.1", "never reaches"),
        ("--c 0:1:1e-9", "longer step"),
        ("--noise 0.1", "needs a duration"),
        ("--noize 0.1", "Did you mean --noise"),
        ("--zealots Ann", "karate has no such node"),
        ("--initial-opinions camp:2:0.1", "Did you mean 'camps:K:SD'"),
        ("--directed quick", "no directions"),
        ("--burn-in 5", "needs a duration"),
        ("--burn-in 1,000 --duration 1000", "leaves nothing"),
        ("--keep opinion", "Did you mean 'opinions'"),
    ],
)
def test_doubtful_values_are_refused(flags, message):
    with pytest.raises(InputError, match=message):
        typed(flags)


def test_a_file_does_not_take_a_mark_for_thousands_for_a_point(tmp_path):
    (path := tmp_path / "sweep.toml").write_text("max_interactions = 100.000\n")
    with pytest.raises(InputError, match="100000 or 100"):
        define_sweep(path)


@pytest.mark.parametrize(
    ("flags", "notice"),
    [
        ("--gamma 0,1", "read as two values, 0 and 1. For one, write 0.1"),
        ("--eta 0.2,0.3", "engagement has no effect"),
        ("--zealot-opinion 0.2", "zealot_opinion has no effect"),
        ("--zealots 0.01,0.1", "zealots 0.01 has no effect"),
        ("--duration 10 --tol 0.1", "tolerance has no effect"),
        ("--network karate --graphs 3", "graphs has no effect"),
        ("--network karate --opinion-scale -1:1", "opinion_scale has no effect"),
        ("--eta 0.2,0.3 --weight-rule paper,engagement", None),
    ],
)
def test_a_value_without_effect_gets_a_notice(flags, notice):
    notices = typed(flags).inputs.notices
    assert [notice in text for text in notices] == ([True] if notice else [])


def test_fields_of_a_name_become_columns_beside_the_measured_size():
    table = run_sweep(network=["er:{10,20}:{0.3,1}", "cycle:12:4"], c=1, repeats=2, baseline=False)
    random = table[table["network_p"].notna()]
    assert set(zip(random["network_N"], random["network_p"], strict=True)) == {
        (10, 0.3),
        (10, 1),
        (20, 0.3),
        (20, 1),
    }
    assert table["nodes"].equals(table["network_N"])
    assert set(table.query("network_p == 1")["edges"]) == {45, 190}
    assert set(table.query("network_k == 4")["mean_degree"]) == {4}


def test_a_generator_is_one_network_with_a_fresh_graph_for_each_repeat(tmp_path, command):
    def tree(seed):
        return nx.gnm_random_graph(12, 20 + seed % 30, seed=seed)

    table = run_sweep(network=tree, c=[0.3, 0.5], repeats=4)
    assert table["network"].nunique() == 1
    assert (table["edges"] == 20 + table["network_seed"] % 30).all()
    assert table["network_seed"].nunique() == 4
    for at in (0, 5):
        assert_rows_are_the_models(table[at : at + 1], network=tree(int(table["network_seed"][at])))
    with pytest.raises(InputError, match="two different graphs"):
        run_sweep(network=lambda seed: nx.gnp_random_graph(30, 0.5))

    code = (
        "import networkx as nx\ndef ring(seed):\n    return nx.watts_strogatz_graph(12, 4, 0.3, seed=seed)\n"
    )
    (path := tmp_path / "graphs.py").write_text(code)
    flags = "run", "--network", f"{path}:ring", "--repeats", 2, "--out", tmp_path / "out"
    assert command(*flags)[0] == 0
    assert command("run", "--out", tmp_path / "out", "--repeats", 3)[0] == 0
    assert command(*flags, "--repeats", 3)[1].startswith("Finished 0 runs")
    path.write_text(code.replace("0.3", "0.9"))
    assert "code of its network ring" in command(*flags)[2]


def test_starting_opinions_are_compared_in_one_sweep():
    def halves(network, rng):
        return np.arange(network.node_count) % 2 * 0.5

    starts = ["uniform", "uniform:0.2:{0.2,0.4}", halves, [0.9] * 34]
    table = run_sweep(initial_opinions=starts, repeats=2)
    means = table.groupby(table["initial_opinions"].str.partition("@")[0])["mean_opinion"].mean()
    assert means[["halves", "uniform:0.2:0.2", "values"]].tolist() == pytest.approx([0.25, 0.2, 0.9])
    assert set(table["initial_opinions_HIGH"].dropna()) == {0.2, 0.4}
    plain = run_sweep(network="karate", repeats=2)
    same = table[table["initial_opinions"] == "uniform"].reset_index(drop=True)
    pd.testing.assert_frame_equal(same[plain.columns], plain)


def test_a_matrix_or_a_table_is_one_network():
    table = run_sweep(network=pd.DataFrame({"from": [1, 2], "to": [2, 3]}), repeats=1)
    assert (set(table["edges"]), set(run_sweep(network=1 - np.eye(4), repeats=1)["edges"])) == ({2}, {6})


def test_a_design_comes_back_in_its_order_with_every_digit(tmp_path, command):
    design = pd.DataFrame({"c": [0.7, 1 / 3, 0.7, 0.1 + 0.2], "eta": [0.5, 0.6, 0.5, 0.7]})
    table = run_sweep(design=design, repeats=2, out=tmp_path / "python")
    assert table["point"].tolist() == [0, 0, 1, 1, 2, 2, 3, 3]
    assert table[["confidence_bound", "engagement"]][::2].to_numpy().tolist() == design.to_numpy().tolist()
    assert load_summary(tmp_path / "python")["point"].tolist() == [0, 1, 2, 3]
    assert_rows_are_the_models(table)

    design.to_csv(path := tmp_path / "design.csv", sep=";", decimal=",", encoding="utf-16")
    assert "8 rows" in command("run", "--design", path, "--repeats", 2, "--out", tmp_path / "flags")[1]
    pd.testing.assert_frame_equal(load_results(tmp_path / "flags"), table, check_exact=True)
    assert read_table(tmp_path / "flags/results.csv")["run_id"].equals(table["run_id"])

    longer = pd.concat([design, design[:1] / 2])
    assert run_sweep(design=longer, repeats=2, out=tmp_path / "flags")["point"].max() == 4
    with pytest.raises(InputError, match="other points"):
        run_sweep(design=design[::-1], out=tmp_path / "flags")


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"design": np.full((2, 2), 0.1)}, "columns=problem"),
        ({"design": pd.DataFrame(np.full((2, 2), 0.1))}, "does not name its columns"),
        ({"design": {"decai": [0.1]}}, "Did you mean 'decay'"),
        ({"design": {"c": [0.1, 2]}}, "point 1: confidence_bound"),
        ({"design": {"c": [0.1]}, "c": 0.2}, "given besides"),
        ({"design": {"repeats": [1]}}, "only parameters"),
    ],
)
def test_a_bad_design_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        run_sweep(**values)


def test_a_spreadsheets_error_in_a_design_is_not_taken_for_a_comment(tmp_path):
    (path := tmp_path / "design.csv").write_text("# mine\nC,Decay\n0.1,0.5\n#DIV/0!,0.5\n")
    with pytest.raises(InputError, match="point 1: confidence_bound"):
        run_sweep(design=path)


def test_salib_finds_the_known_sobol_indices():
    def known(model):
        return 3 * model.confidence_bound + model.decay

    names = ["confidence_bound", "decay"]
    problem = {"num_vars": 2, "names": names, "bounds": [[0.05, 0.55], [0.1, 0.6]]}
    design = pd.DataFrame(sampling.sample(problem, 128, calc_second_order=False, seed=1), columns=names)
    table = run_sweep(design=design, network="complete:20", measures=[known], repeats=1)

    def indices(measure):
        return analysis.analyze(problem, table[measure].to_numpy(), calc_second_order=False, seed=1)["S1"]

    assert indices("known") == pytest.approx([0.9, 0.1], abs=0.02)
    assert indices("entropy")[0] > 0.7 > 0.2 > indices("entropy")[1]
