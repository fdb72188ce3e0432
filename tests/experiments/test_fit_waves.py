"""The fit to waves of opinions, against a literal model."""

import json

import numpy as np
import pandas as pd
import pytest

import batch
from adaptive_dw import AdaptiveDWModel, InputError, catalogue, fit, load_network, load_results
from experiments.fitting.waves.fitting import simulator_for
from experiments.fitting.waves.panel import Panel, read_panel, spacing_of
from experiments.fitting.waves.simulations import Survey
from studies.fitting.waves import Study

KARATE = load_network("karate")
WAVES = np.random.default_rng(0).random((3, 34)).round(4)

WHIM = """
from adaptive_dw import Parameter, Variation

class Whim(Variation):
    whim = Parameter(0.0)

    def instead(self):
        if self.random() >= self.whim:
            return False
        agent = self.anyone()
        agent.opinion = self.random()
        return True
"""


@pytest.fixture(scope="module")
def swept():
    ranges = {"interactions": (20, 1000), "initial_weight": 0.1, "reinforcement": 0.1}
    return Study("er:60:0.15", 2, simulations=800, **ranges)


@pytest.fixture
def study(swept):
    """Each test's data are the same, whichever tests ran before it."""
    swept.rng = np.random.default_rng(0)
    return swept


def test_intervals_cover_the_truth(study):
    """Pooled over the four parameters, which allows tighter limits than 40 data sets would."""
    table, called_impossible = study.coverage(40, runs=1)
    assert len(table) == 4 and table["covered"].min() >= 0.82 and 0.9 <= table["covered"].mean() <= 0.99
    assert called_impossible <= 1
    assert table["median width"]["confidence_bound"] < 0.7 and table["identified"]["decay"] < 0.1


def test_no_bound_and_fixed_ties_yield_neither(study):
    assert study.false_claims(3).tolist() == [0, 0, 0]


def test_a_narrow_bound_is_usually_found(study):
    truth = {"confidence_bound": 0.15, "compromise": 0.3, "interactions": 500}
    found = pd.Series([study.fit(study.literal(**truth)[0]).table["estimate"].iloc[0] for _ in range(5)])
    assert found.count() >= 3 and found.median() == pytest.approx(0.15, abs=0.05)


def test_the_model_is_scored_against_its_rivals(study):
    answers, _ = study.literal(confidence_bound=0.25, compromise=0.3, decay=0.5, interactions=500)
    result = study.fit(answers, runs=20)
    assert result.scores["nothing changes"] == pytest.approx(np.sqrt(np.mean((answers[1] - answers[0]) ** 2)))
    assert result.explains and "So it does better than both." in result.sentences
    assert np.isnan(result.table["estimate"]["decay"])
    assert result.model().opinions.tolist() == answers[1].tolist()
    assert len(result.plot().axes) == 2

    first = answers[0]
    drifted = study.fit(np.array([first, first + 0.3 * (first.mean() - first)]), runs=5)
    assert drifted.scores["drift to the mean"] == pytest.approx(0, abs=1e-12)
    assert "no better than a drift to the mean" in " ".join(drifted.sentences)


def test_data_that_the_model_cannot_produce_get_no_estimates(study):
    result = study.fit(np.array([study.first, study.first**2]))
    assert not result.explains and not result.table["identified"].any()
    assert "the mean opinion changed by -0.1" in " ".join(result.sentences)


def test_simulated_surveys_have_the_real_ones_times_gaps_and_scale():
    answers = (WAVES * 4).round() / 4
    answers[2, 5] = np.nan
    survey = Survey.like(Panel(KARATE, answers, True, []), spacing_of([2010, 2012, 2018], 3))
    short, long = (
        AdaptiveDWModel(KARATE, 0.6, initial_opinions=answers[0], duration=time, rng=1) for time in (20, 80)
    )
    short.run_model(), long.run_model()
    expected = (np.array([answers[0], short.opinions, long.opinions]) * 4).round() / 4
    expected[2, 5] = np.nan
    np.testing.assert_array_equal(survey.answers(short), expected)
    assert short.interactions == 20


def test_waves_are_read_in_every_shape(tmp_path):
    wide = pd.DataFrame(WAVES.T, columns=["wave1", "wave2", "wave3"]).rename_axis("id")
    long = wide.reset_index().melt("id", var_name="wave", value_name="opinion")
    files = [tmp_path / f"{number}.json" for number in range(3)]
    for file, wave in zip(files, WAVES, strict=True):
        file.write_text(json.dumps(dict(enumerate(wave.tolist()))))
    wide.to_csv(tmp_path / "wide.csv", sep=";", decimal=",")
    shapes = [WAVES, WAVES.tolist(), [dict(enumerate(wave)) for wave in WAVES], wide, long, files]
    for source in (*shapes, tmp_path / "wide.csv", [wide[name] for name in wide]):
        np.testing.assert_array_equal(read_panel(source, KARATE, True, {}).answers, WAVES)
        np.testing.assert_array_equal(read_panel(source, KARATE, False, {}).answers, np.sort(WAVES))
    samples = read_panel(long.drop(columns="id")[:-4], KARATE, False, {}).answers
    np.testing.assert_array_equal(samples[2], [*np.sort(WAVES[2, :30]), *[np.nan] * 4])


def test_a_name_that_the_network_lacks_is_reported():
    waves = [dict(enumerate(WAVES[0])), dict(enumerate(WAVES[1, :30])) | {"Zed": 0.5}]
    panel = read_panel(waves, KARATE, True, {})
    assert panel.notes == ["Left out 1 name that the network lacks: 'Zed'."]
    assert np.isnan(panel.answers).sum(axis=1).tolist() == [0, 4]


def test_different_people_are_a_sample_of_the_network():
    panel = read_panel([WAVES[0, :20], WAVES[1, :10]], KARATE, False, {})
    simulator = simulator_for(panel, spacing_of(None, 2), {"c": 0}, catalogue())
    rng = np.random.default_rng(0)
    start = simulator.start(KARATE, rng)
    assert set(start) == set(WAVES[0, :20]) and start[:20].tolist() != sorted(WAVES[0, :20])
    later = [simulator.answers(np.full(len(simulator.unknowns), 0.1), rng)[1] for _ in range(2)]
    assert [np.isin(wave, start).sum() for wave in later] == [10, 10] and set(later[0]) != set(later[1])


def test_the_command_fits_a_users_parameter_and_resumes(tmp_path, capsys):
    (tmp_path / "mine.py").write_text(WHIM)
    first, second = WAVES[0], np.append(WAVES[1, :10], WAVES[0, 10:])
    pd.DataFrame({"wave1": first, "wave2": second}).rename_axis("id").to_csv(tmp_path / "waves.csv")
    words = f"""fit karate --waves {tmp_path}/waves.csv --variation {tmp_path}/mine.py:Whim --whim 0:0.5 --c 0
        --mu 0.3 --gamma 0 --delta 1 --interactions 100 --simulations 400 --workers 1 --out {tmp_path}/kept
        --table {tmp_path}/table.csv""".split()
    assert batch.main(words) == 0
    said = capsys.readouterr().out
    # Each of 34 agents has changed with probability 1 − (1 − whim / 34)¹⁰⁰, and 10 have.
    row = pd.read_csv(tmp_path / "table.csv", index_col=0).loc["whim"]
    assert row["identified"] and row["estimate"] == pytest.approx(34 * (1 - (24 / 34) ** 0.01), abs=0.04)
    assert batch.main(words) == 0
    again = capsys.readouterr()
    assert again.out == said and "0 to do" in again.err and len(load_results(tmp_path / "kept")) == 400
    assert batch.main([*words, "--seed", "1"]) == 2 and "Name another folder" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"network": None}, "needs a network"),
        ({"waves": WAVES[:1]}, "two or more times"),
        ({"waves": WAVES[0]}, "It cannot take"),
        ({"waves": WAVES * 5}, "scale"),
        ({"waves": WAVES, "network": "florentine", "same_people": False}, "only 15 nodes"),
        ({"waves": [dict.fromkeys(range(9), 0.5), dict.fromkeys(range(9, 20), 0.5)]}, "same_people=False"),
        ({"wave_times": [1, 3, 2]}, "3 rising numbers"),
        ({"duration": 100}, "leave duration out"),
        ({"noize": (0, 0.1)}, "Did you mean 'noise'"),
        ({"media_opinion": (0, 1)}, "media_opinion cannot be fitted"),
        ({"initial_opinions": WAVES[0]}, "first wave gives"),
        ({"simulations": 10}, "simulations must be a whole number from 400"),
    ],
)
def test_bad_input_gets_a_message_before_anything_runs(arguments, message):
    with pytest.raises(InputError, match=message):
        fit(**{"network": KARATE, "waves": WAVES} | arguments)
