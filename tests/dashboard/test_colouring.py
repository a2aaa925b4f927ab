from dataclasses import replace

import numpy as np
import pytest

from districting.dashboard.maps.canvas import canvas_of
from districting.dashboard.maps.colouring import colour_plan
from districting.dashboard.maps.drawing import Drawing
from districting.export.palette import MAIN_COLOURS, district_colour
from districting.model.plan import Plan
from districting.model.stages import Assignment, Selection, Stages


def neighbours_differ(canvas, labels, colours):
    first, second = labels[canvas.neighbours].T
    return (colours[first] != colours[second])[first != second].all()


def test_neighbours_differ_at_every_stage(drawing):
    canvas, stages, colouring = drawing.canvas, drawing.stages, drawing.colouring
    assert neighbours_differ(canvas, stages.selection.unit_clusters, colouring.clusters)
    assert neighbours_differ(canvas, stages.assignment.labels, colouring.clusters)
    assert neighbours_differ(canvas, drawing.plan.labels, colouring.districts)


def test_a_unit_that_did_not_move_keeps_its_colour(drawing):
    colouring = drawing.colouring
    before = colouring.clusters[drawing.stages.assignment.labels]
    after = colouring.districts[drawing.plan.labels]
    moved = drawing.moved_by_refinement
    assert (before == after)[~moved].all() and moved.mean() < 0.9


def test_renumbering_moves_nobody(squares):
    canvas = canvas_of(squares([(x, 0) for x in range(6)]))
    labels, centres = np.array([0, 0, 1, 1, 2, 2]), np.array([0, 2, 4])
    stages = Stages(selection=Selection(centres, labels, labels[:0]))
    stages = replace(stages, assignment=Assignment(labels, 0))
    plan = Plan(np.array([2, 2, 0, 1, 1, 1]), centres, ("1", "2", "3"))
    assert np.flatnonzero(Drawing(canvas, stages, plan).moved_by_refinement).tolist() == [3]


@pytest.mark.parametrize("seed", range(3))
def test_neighbours_differ_even_in_a_scattered_plan(drawing, seed):
    labels = np.random.default_rng(seed).integers(40, size=len(drawing.canvas))
    colours = colour_plan(drawing.canvas, Plan(labels, labels[:40], ("",) * 40))
    assert neighbours_differ(drawing.canvas, labels, colours)
    assert len({district_colour(colour) for colour in colours}) == len(set(colours))


def test_a_real_map_needs_only_the_colour_blind_palette(drawing):
    count = len(drawing.canvas)
    colours = colour_plan(drawing.canvas, Plan(np.arange(count), np.arange(count), ("",) * count))
    assert colours.max() < len(MAIN_COLOURS)
