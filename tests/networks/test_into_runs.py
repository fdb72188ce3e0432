"""Gaps in the opinions, and the ties' attributes, on their way into a model and a sweep."""

import numpy as np
import pytest

from adaptive_dw import (
    AdaptiveDWModel,
    InputError,
    TieValue,
    Variation,
    export_state,
    load_state,
    run_sweep,
)

SURVEY = "Name,Friend 1,Friend 2,Answer\nAna,Ben,Dev,1\nBen,Ana,Emma,2\nEmma,Ana,Dev,\nDev,Ana,Ben,2\n"
SIGNS = "from,to,sign\nc,a,-1\na,b,1\nb,d,0.5\n"
ANSWERS = {"initial_opinions": "attribute:Answer", "opinion_scale": "1:5"}


class Signed(Variation):
    liking = TieValue(start="attribute:Sign", low=-1, high=1)


def written(folder, text):
    (path := folder / "class.csv").write_text(text)
    return path


def test_the_three_ways_to_settle_a_gap(tmp_path):
    path = written(tmp_path, SURVEY)
    with pytest.raises(InputError, match="no opinion for node 'Emma'"):
        AdaptiveDWModel(path, **ANSWERS)
    drop, mean, draw = (
        AdaptiveDWModel(path, **ANSWERS, missing_opinions=way, rng=1) for way in ("drop", "mean", "draw")
    )
    assert (drop.network.labels, drop.opinions.tolist(), len(drop.edges)) == (
        ("Ana", "Ben", "Dev"),
        [0, 0.25, 0.25],
        3,
    )
    assert mean.opinions == pytest.approx([0, 0.25, 0.5 / 3, 0.25])
    assert draw.opinions.tolist() == [0, 0.25, AdaptiveDWModel(path, rng=1).opinions[2], 0.25]
    assert "'Emma'" in drop.notes[-2] and "confidence_bound=0.26" in drop.notes[-1]
    with pytest.raises(InputError, match="Give initial_opinions too"):
        AdaptiveDWModel(path, missing_opinions="drop")


@pytest.mark.parametrize("way", ["drop", "mean", "draw"])
def test_a_sweeps_runs_are_those_of_the_model(way, tmp_path):
    path, out = written(tmp_path, SURVEY), tmp_path / "out"
    given = {"confidence_bound": 0.3, "missing_opinions": way, **ANSWERS}
    row = run_sweep(out=out, network=path, repeats=1, baseline=False, workers=1, **given).iloc[0]
    model = AdaptiveDWModel(
        path, **given, **{name: int(row[name]) for name in ("opinion_seed", "interaction_seed")}
    )
    model.run_model()
    assert model.interactions == row["interactions"] > 0
    with pytest.raises(InputError):
        run_sweep(
            out=out,
            network=path,
            workers=1,
            **given | {"missing_opinions": "draw" if way == "mean" else "mean"},
        )


def likings(model):
    labels = np.array(model.network.labels)[model.edges]
    return dict(zip(map("".join, np.sort(labels)), model.values["liking"], strict=True))


def test_a_tie_value_starts_from_an_attribute(tmp_path):
    model = AdaptiveDWModel(written(tmp_path, SIGNS), variations=[Signed], rng=1)
    assert likings(model) == {"ac": -1, "ab": 1, "bd": 0.5}
    model.cut_tie("a", "c")
    model.add_tie("c", "b")
    assert likings(model) == {"bc": 0, "ab": 1, "bd": 0.5}
    assert likings(load_state(export_state(model, tmp_path / "s.csv"), variations=[Signed])) == likings(model)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sign", "mood", "do not have.*'mood'"),
        ("0.5", "", "'b' and 'd' has no number"),
        ("0.5", "7", "has 7"),
    ],
)
def test_an_attribute_that_does_not_fit_is_refused(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        AdaptiveDWModel(written(tmp_path, SIGNS.replace(old, new)), variations=[Signed])


def test_a_sweep_notices_an_edited_attribute(tmp_path):
    sweep = {"out": tmp_path / "out", "variations": [Signed], "workers": 1, "max_interactions": 10}
    run_sweep(network=written(tmp_path, SIGNS), repeats=1, **sweep)
    run_sweep(network=written(tmp_path, SIGNS), repeats=2, **sweep)
    with pytest.raises(InputError, match="other attributes on its ties"):
        run_sweep(network=written(tmp_path, SIGNS.replace("-1", "1")), repeats=3, **sweep)
