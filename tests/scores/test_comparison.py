import json

import numpy as np

from districting.model.plan import Plan
from districting.scores.comparison import compare

PEOPLE = np.array([10.0, 20, 30, 40, 50])


def plan(labels, names):
    return Plan(np.array(labels), np.zeros(len(names), np.int64), tuple(names))


def test_people_move_when_their_districts_name_changes():
    changes = compare(
        plan([0, 0, 0, 1, 1], "AB"), plan([1, 1, 0, 0, 0], "BA"), PEOPLE, by_name=True
    )
    assert changes.people_moved == 30 and changes.moved.tolist() == [0, 0, 1, 0, 0]
    assert changes.flows.to_numpy().tolist() == [["A", "B", 30]]
    assert changes.kept.SHARE.tolist() == [0.5, 1]


def test_renumbering_moves_nobody_unless_names_count():
    old, new = plan([0, 0, 0, 1, 1], "12"), plan([1, 1, 1, 0, 0], "12")
    matched = compare(old, new, PEOPLE, by_name=False)
    assert (matched.people_moved, matched.kept.BECOMES.tolist()) == (0, ["2", "1"])
    assert compare(old, new, PEOPLE, by_name=True).people_moved == 150


def test_incomplete_plans_and_a_district_that_ends():
    old, new = plan([-1, 0, 0, 1, 2], "ABC"), plan([0, 0, -1, 1, 1], "AB")
    stored = json.loads(
        json.dumps(compare(old, new, PEOPLE, by_name=True).to_json(), allow_nan=False)
    )
    assert (stored["people_moved"], stored["people_placed"]) == (80, 10)
    assert [list(move.values()) for move in stored["moves"]] == [["C", "B", 50], ["A", None, 30]]
    assert [row["BECOMES"] for row in stored["kept"]] == ["A", "B", None]
