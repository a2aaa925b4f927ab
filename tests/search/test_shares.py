"""`share`, through `solve` and the command."""

import json
from dataclasses import replace

import numpy as np
import pytest

from districting import InputError, NoPlanError, load, save, score, solve
from districting.cli import main
from tests.maps import grid_frame

AIM = "group / population >= 0.5 in "


@pytest.fixture(scope="module")
def frame():
    """The group lives along a diagonal, which compact districts cut across."""
    rows, columns = np.divmod(np.arange(100), 10)
    group = np.where(np.abs(rows - columns) <= 1, 90, 5)
    return grid_frame(np.full((10, 10), 100)).assign(group=group, other=100 - group)


@pytest.fixture(scope="module")
def aimed(frame):
    return solve(frame, 5, epsilon=0.05, share=AIM + "2")


def majorities(result):
    sums = result.totals()
    return int((sums.group >= sums.other).sum())


def test_a_share_is_met_and_the_result_says_what_it_cost(frame, aimed):
    assert majorities(solve(frame, 5, epsilon=0.05)) < majorities(aimed) == 2 and aimed.valid
    summary = aimed.summary()
    assert summary["shares"][0]["count"] == 2 and summary["origin"]["steered"] is True
    caveats = " ".join(summary["caveats"])
    assert "steered the drawing" in caveats and "What the aim cost" in caveats and " km " in caveats


def test_a_share_that_every_plan_meets_costs_nothing_and_warns_of_nothing(frame):
    account = solve(frame, 5, epsilon=0.05, share="group / (group + other) >= 0 in 1").account
    assert any("cost: nothing" in each for each in account.main_caveats)
    assert set(account.main_caveats) <= account.disclosures


def test_without_a_share_other_columns_change_no_plan(frame):
    units, options = load(frame), {"epsilon": 0.05, "smooth": 0.5, "mean_deviation": 0.02}
    shuffled = replace(units, extras=units.extras.sample(frac=1, random_state=0, ignore_index=True))
    one, other = (solve(each, 5, **options) for each in (units, shuffled))
    assert one.assignment.equals(other.assignment) and one.origin.steered is False
    assert "Neither race nor votes steered the drawing." in one.account.notes
    assert score(units, one.assignment).origin.steered is None


@pytest.mark.slow
def test_most_and_several_shares_at_once(frame):
    aims = [AIM + "most", "group / (group + other) <= 0.06 in 2"]
    result = solve(frame, 5, epsilon=0.05, share=aims)
    assert result.valid and majorities(result) == 2 and result.shares[0].count >= 2


@pytest.mark.slow
def test_a_missed_number_gives_the_most_found_and_its_plan():
    group = np.where(np.arange(20) % 10 < 3, 100, 0)
    frame = grid_frame(np.full((1, 20), 100)).assign(group=np.roll(group, 3) * 0.8)
    with pytest.raises(NoPlanError, match=r"0 of 4 districts.*the aim was 1.*in most") as failure:
        solve(frame, 4, share=AIM + "1")
    assert failure.value.closest.validity.balanced and not failure.value.closest.valid


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("grop / population >= 0.5 in 1", "grop.*group"),
        (AIM + "4", "at most 2"),
        ("__import__('os').getcwd()", "share"),
    ],
)
def test_a_share_that_cannot_be_used_is_refused(frame, text, words):
    with pytest.raises(InputError, match=words):
        solve(frame, 5, epsilon=0.05, share=text)


@pytest.mark.slow
def test_the_command_records_the_share_and_a_repair_still_tells_of_it(
    frame, aimed, tmp_path, capsys
):
    frame.to_file(path := tmp_path / "town.gpkg")
    with pytest.raises(SystemExit) as ended:
        main(
            [
                "solve",
                "--units",
                str(path),
                "-k5",
                "--epsilon=0.05",
                "--share",
                AIM + "2",
                "--out",
                str(tmp_path / "a"),
            ]
        )
    assert ended.value.code == 0 and "steered the drawing" in " ".join(
        capsys.readouterr().out.split()
    )
    record = json.loads((tmp_path / "a" / "record.json").read_text())
    assert record["parameters"]["share"] == [AIM + "2"]
    repaired = solve(frame, start=aimed, least_change=True, epsilon=0.05)
    save(repaired, tmp_path / "b")
    assert "steered the plan that this came from" in (tmp_path / "b" / "summary.json").read_text()
