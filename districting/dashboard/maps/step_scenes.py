"""The scene of each step."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from districting.dashboard.maps import layers, places
from districting.dashboard.maps.drawing import Drawing
from districting.dashboard.maps.scene import LegendEntry, Scene
from districting.dashboard.maps.shading import fill_column, fill_districts
from districting.dashboard.maps.steps import FINAL_STEP, PAPERS_STEPS, STEPS, default_layers
from districting.export.palette import Colour, Theme, mix
from districting.model.grouping import COUNTY


def scene_of(
    drawing: Drawing,
    step: str,
    theme: Theme,
    *,
    shown: Collection[str] | None = None,
    clicked: int | None = None,
    shade: str | None = None,
    focus: bool = True,
    of_round: int | None = None,
) -> Scene:
    """A step that the drawing has, with the `shown` layers, about the unit that was `clicked`.

    `shade` names a column or a shading to fill the people's or the districts' step by. Before any
    click, a step about one centre picks its own example, unless `focus` is off. The fractions are
    the last, or those `of_round` of the relaxation.
    """
    shown = default_layers(step) if shown is None else shown
    scene, plan = Scene(drawing.canvas, theme), drawing.plan
    scene.borders = "borders" in shown
    scene.stage = "" if step == FINAL_STEP else STEPS[step].title
    if (parents := drawing.stages.parents) is not None and step in PAPERS_STEPS:
        scene.patches = drawing.canvas.patches_of_groups(parents)
        scene.legend.append(LegendEntry(f"On {parents.max() + 1:,} larger units:", "area", ()))
    chosen, focus = None, focus and of_round is None
    if step == FINAL_STEP and plan and clicked is not None and plan.labels[clicked] >= 0:
        chosen = int(plan.labels[clicked])
    focused = _fill_around_centre(scene, drawing, step, clicked) if focus else None
    if shade and shade in drawing.shadings and step == FINAL_STEP and plan:
        fill_districts(scene, plan.labels, drawing.shadings[shade])
    elif shade is not None and shade in drawing.extras and step in ("population", FINAL_STEP):
        fill_column(scene, drawing.extras, shade)
    else:
        _fill(scene, drawing, step)
        if "splits" in shown and drawing.grouping:
            places.hatch_splits(scene, drawing.grouping, drawing.split_codes)
        if plan and chosen is not None:
            layers.fade(scene, plan.labels != chosen)
    _mark_lines(scene, drawing, step, shown, chosen)
    _mark_points(scene, drawing, step, shown, of_round)
    if "numbers" in shown and plan:
        layers.mark_numbers(scene, plan.labels, plan.names)
    places.mark_names(scene, cities="cities" in shown, counties="names" in shown)
    if "criteria" in shown:
        for number, overlay in enumerate(drawing.overlays):
            layers.mark_overlay(scene, f"overlay-{number}", overlay)
    if "homes" in shown and drawing.homes:
        layers.mark_overlay(scene, "homes", drawing.homes)
    if "enlargements" in shown:
        places.mark_enlargements(scene)
    if focused:
        layers.mark_focus(scene, *focused)
    return scene


def preload_marks(scene: Scene, drawing: Drawing) -> None:
    """Add the heaviest marks of the other steps, so that stepping to them takes no fetch."""
    others, drawn = Scene(scene.canvas, scene.theme), {mark.name for mark in scene.marks}
    _mark_lines(others, drawing, FINAL_STEP, {"outlines"}, None)
    _mark_points(others, drawing, FINAL_STEP, {"candidates", "activations"})
    _mark_points(others, drawing, FINAL_STEP, {"clusters"})
    if drawing.grouping:
        places.hatch_splits(others, drawing.grouping, drawing.split_codes)
    scene.preloaded = [mark for mark in others.marks if mark.name not in drawn]


def _fill_around_centre(
    scene: Scene, drawing: Drawing, step: str, clicked: int | None
) -> tuple[int, str] | None:
    canvas, pruning, relaxation = drawing.canvas, drawing.stages.pruning, drawing.stages.relaxation
    if clicked is None:
        clicked = 0 if relaxation is None else int(relaxation.centres[relaxation.y.argmax()])
    if step == "candidates" and pruning is not None:
        position = canvas.nearest(clicked, pruning.candidates)
        layers.fill_reach(scene, pruning, position, drawing.middles)
        unit = int(pruning.candidates[position])
        return unit, f"Centre {canvas.ids[unit]}"
    if step == "activations" and relaxation is not None:
        visible = np.flatnonzero(relaxation.y >= min(layers.FAINTEST_Y, relaxation.y.max()))
        position = visible[canvas.nearest(clicked, relaxation.centres[visible])]
        layers.fill_shares(scene, relaxation, position, drawing.stages.parents)
        unit = int(relaxation.centres[position])
        return unit, f"{canvas.ids[unit]}, which is {relaxation.y[position]:.1%} of a centre"
    return None


def _fill(scene: Scene, drawing: Drawing, step: str) -> None:
    selection, assignment, plan = drawing.stages.selection, drawing.stages.assignment, drawing.plan
    clusters, districts = drawing.colouring.clusters, drawing.colouring.districts
    if step == "population":
        layers.fill_population(scene)
    elif step == "clusters" and selection:
        faded = np.ones(len(clusters), bool)
        layers.fill_groups(
            scene, selection.unit_clusters, clusters, "The area that a cluster serves", faded
        )
        scene.legend[-1] = replace(scene.legend[-1], colours=_paler(scene))
    elif step == "centres" and selection:
        layers.fill_groups(scene, selection.unit_clusters, clusters, "A centre's area, unbalanced")
    elif step == "assignment" and assignment:
        layers.fill_groups(scene, assignment.labels, clusters, "A centre's area, balanced")
    elif step == "rules" and plan:
        layers.fill_groups(scene, plan.labels, districts, "Moved into this district")
        layers.fade(scene, ~drawing.moved_by_rules)
        scene.legend.append(LegendEntry("Stayed", "area", _paler(scene)))
    elif step == FINAL_STEP and plan:
        layers.fill_groups(scene, plan.labels, districts, "District")


def _paler(scene: Scene) -> tuple[Colour, ...]:
    """The colours of the legend's last entry, faded."""
    return tuple(mix(each, scene.theme.paper, layers.FADING) for each in scene.legend[-1].colours)


def _mark_lines(
    scene: Scene, drawing: Drawing, step: str, shown: Collection[str], chosen: int | None
) -> None:
    plan, grouping = drawing.plan, drawing.grouping
    if "counties" in shown:
        if grouping and grouping.name != COUNTY:
            places.mark_counties(scene, grouping)
        places.mark_counties(scene)
    if step == "rules" and drawing.stages.rules:
        layers.mark_earlier_borders(scene, drawing.stages.rules.labels, "Border before the rules")
    if "outlines" in shown and plan:
        layers.mark_outlines(scene, plan.labels, len(plan.names), chosen)
    if "criteria" in shown and drawing.parent is not None:
        layers.mark_parents(scene, drawing.parent)
    if "links" in shown:
        layers.mark_links(scene)


def _mark_points(
    scene: Scene, drawing: Drawing, step: str, shown: Collection[str], of_round: int | None = None
) -> None:
    stages = drawing.stages
    if "moved" in shown:
        layers.mark_moved(scene, drawing.moved_by_refinement, "Moved by refinement")
    if "candidates" in shown and stages.pruning:
        among = len(scene.canvas) if stages.parents is None else int(stages.parents.max()) + 1
        layers.mark_candidates(scene, stages.pruning, among)
    if stages.relaxation:
        if "clusters" in shown and stages.selection:
            colours = drawing.colouring.clusters[stages.selection.centre_clusters]
            layers.mark_clusters(scene, stages.relaxation, stages.selection)
            layers.mark_activations(scene, stages.relaxation, colours)
        elif "activations" in shown and of_round is not None:
            centres, y = stages.relaxation.rounds[of_round]
            layers.mark_activations(scene, replace(stages.relaxation, centres=centres, y=y))
        elif "activations" in shown:
            layers.mark_activations(scene, stages.relaxation)
    if "centres" in shown and stages.selection:
        layers.mark_centres(scene, stages.selection.centres, small=step == "clusters")
