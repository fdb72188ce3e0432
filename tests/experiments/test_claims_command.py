"""The catalogue against the paper's grid, and the command on real folders."""

import pytest

from experiments import load_results, run_sweep
from experiments.claims import check_claims
from experiments.claims.catalogue import CLAIMS
from experiments.claims.method.runs import Cell, bailout_time
from experiments.planning.plan import make_plan
from experiments.planning.sweep import define_sweep
from tests.experiments.support import contents

EVERY_CLAIM = [claim for claims in CLAIMS.values() for claim in claims]
SWEEP = {"network": "er:100:0.1", "confidence_bound": [0.1, 0.2], "decay": 0.9, "repeats": 20}


def test_the_claims_cover_the_paper_preset_and_nothing_else():
    plan = make_plan(define_sweep("paper", {}), None, fetch=False)
    preset = {Cell(cell.network.label, *cell.setting[:5]) for cell in plan.cells}
    assert all(cell.setting.max_interactions == bailout_time(cell.network.label) for cell in plan.cells)
    covered = set()
    for claim in EVERY_CLAIM:
        assert claim.checks(), claim.name
        for check in claim.checks():
            for contrast in claim.contrasts:
                matches = list(claim.matched_cells(check, contrast))
                covered.update(*matches)
                assert all(len(set(cells)) == len(cells) for cells in matches), claim.name
                # A term's runs are resampled together, so they must be on one network.
                assert len({tuple(cell.network for cell in cells) for cells in matches}) == 1, claim.name
    assert covered == preset
    assert len({claim.name for claim in EVERY_CLAIM}) == len(EVERY_CLAIM)


@pytest.mark.usefixtures("in_process")
def test_a_partial_folder_with_other_tolerances(tmp_path, command):
    run_sweep(SWEEP, tmp_path, tolerance=[0.01, 0.05], progress=False)
    before = contents(tmp_path)
    status, output, errors = command("claims", tmp_path)
    assert (status, errors) == (0, "")
    assert "Runs in the folder: 160.\nLeft out: 80," in output
    assert "er-100-mild-faster: holds\n" in output
    assert "holds*" in output
    assert "netscience-consensus" not in output
    assert contents(tmp_path) == before

    checks = check_claims(load_results(tmp_path)).set_index("claim")
    assert list(checks.loc["er-100-mild-faster", "check"]) == ["c=0.1", "c=0.2"]
    assert set(checks.loc["netscience-consensus", "verdict"]) == {"too little data"}


@pytest.mark.usefixtures("in_process")
def test_runs_from_given_opinions_are_left_out(tmp_path, command):
    opinions = tmp_path / "opinions.csv"
    opinions.write_text("".join(f"{node},{node / 100}\n" for node in range(100)))
    run_sweep(SWEEP, tmp_path / "out", initial_opinions=str(opinions), repeats=5, progress=False)
    status, output, _ = command("claims", tmp_path / "out")
    assert status == 0
    assert "Left out: 20," in output
    assert f"{len(EVERY_CLAIM)} of them have no runs here" in output


def test_a_folder_with_no_sweep_is_refused(tmp_path, command):
    status, output, errors = command("claims", tmp_path)
    assert (status, output) == (2, "")
    assert "holds no sweep" in errors
