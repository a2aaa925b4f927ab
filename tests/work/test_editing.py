import numpy as np
import pytest

from districting import InputError, solve
from districting.pipeline.editing import (
    judge_work,
    renamed,
    renumbered,
    repair_work,
    score_work,
    with_district_count,
)


def test_an_edit_changes_the_verdict_and_a_repair_keeps_the_edit(edited):
    assert judge_work(edited).balanced is False
    repaired = repair_work(edited)
    assert judge_work(repaired).valid
    held = edited.edited | edited.start.locked
    assert (repaired.labels[held] == edited.labels[held]).all()
    assert (repaired.labels != edited.labels).sum() == 2
    assert score_work(repaired).people_moved == 400


def test_the_dashboards_repair_is_the_plan_that_solve_gives(edited):
    solved = solve(edited.units, **edited.repair_parameters.to_json(), start=edited.to_repair())
    assert (solved.plan.labels == repair_work(edited).labels).all()


def test_an_unlocked_edit_may_be_taken_back(edited):
    freed = edited.unlocked(edited.edited)
    assert freed.to_repair().locked.sum() == 1
    assert (freed.labels == edited.labels).all()


def test_locks_hold_against_edits(edited):
    with pytest.raises(InputError, match="1 locked unit"):
        edited.assigned(edited.start.locked, 1)
    assert (edited.assigned(np.ones(36, bool), 1).labels == 0).sum() == 1
    closed = edited.with_locked_district(2)
    with pytest.raises(InputError, match="District C is locked"):
        closed.assigned(edited.edited, 2)
    assert closed.unlocked(edited.units.ids == "r00c05").start.locked_districts == ()


def test_a_new_name_moves_nobody_and_is_not_shared(edited):
    assert score_work(edited.renamed(["B", "West", "C"])).people_moved == 200
    with pytest.raises(InputError, match="named C"):
        edited.renamed(["C", "B", "C"])


def test_a_plan_with_an_emptied_district_is_scored_as_not_valid(edited):
    result = score_work(edited.assigned(edited.labels == 1, 2))
    assert result.plan.names == ("West", "C")
    assert not result.validity.has_k_districts


def test_a_name_that_is_taken_is_swapped_and_one_that_would_not_read_back_is_refused(edited):
    assert renamed(edited, 0, " C ").names == ("C", "B", "West")
    for name in ("", "ZZ", "007", "a\nb"):
        with pytest.raises(InputError, match="cannot be named"):
            renamed(edited, 0, name)


def test_renumbering_counts_from_the_north_west_and_changes_no_district(edited):
    work = renumbered(edited.among(("C", "New", "West", "B")))
    assert work.names == ("3", "4", "1", "2")
    assert work.moved.sum() == 2


@pytest.mark.parametrize("k", [2, 4])
def test_another_number_of_districts_keeps_the_edits(edited, k):
    work = repair_work(with_district_count(edited, k))
    assert len(work.names) == k and judge_work(work).valid
    assert {work.names[d] for d in work.labels[edited.edited]} == {"West"}
