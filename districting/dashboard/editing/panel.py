"""Beside the map: the verdict, the repair, and each district's population."""

import threading
from dataclasses import replace
from functools import partial
from html import escape

import numpy as np
import streamlit as st

from districting.dashboard import runs, session
from districting.dashboard.editing.editor import Editor, History, Step
from districting.dashboard.editing.scene import colours_of
from districting.dashboard.jobs import JobPool
from districting.dashboard.text import plain
from districting.dashboard.views import account as account_view
from districting.dashboard.views import progress
from districting.export.account import Account
from districting.export.palette import Theme, css
from districting.model.phrases import in_natural_order, people, signed
from districting.model.progress import OnProgress
from districting.model.work import Work
from districting.pipeline.editing import repair_work
from districting.scores.majorities import changes_since, main_changes
from districting.scores.seats import people_per_seat, seats_of
from districting.scores.sums import by_district
from districting.scores.validity import ROUNDING

PURPOSE = "repair"
# Most repairs end within this, and then the page changes once and shows no progress bar.
WAIT_SECONDS = 2.0

repairs: JobPool[Work] = JobPool(None, session.is_open)


def follow_repair(editor: Editor, history: History) -> None:
    """Take in a finished repair. One whose plan or settings have changed since is given up."""
    holder, work = session.holder(PURPOSE), history.work

    def run(report: OnProgress, stop: threading.Event) -> Work:
        runs.yield_idle_proofs()
        return repair_work(work, report, stop)

    if editor.repairing == history.key:
        job = repairs.claim(holder, editor.repairing, run)
        if not job.finished.wait(max(WAIT_SECONDS - job.seconds, 0)):
            return
        if job.value is not None:
            history.add(repair_step(work, job.value))
        elif job.error is not None:
            edits = " Units placed by hand count as locked." if work.edited.any() else ""
            editor.refusal = f"{job.error}{edits}"
    editor.repairing = None
    repairs.release(holder)


def repair_step(work: Work, repaired: Work) -> Step:
    """The caveats compare with the start, and would miss a majority that was made by hand."""
    changes = changes_since(replace(work.start, labels=work.labels), work.units, repaired.labels)
    told = tuple(each.sentence for each in main_changes(changes))
    return Step(repaired, "the repair", repaired.labels != work.labels, told)


def _start_repair(editor: Editor, history: History) -> None:
    editor.repairing, editor.refusal = history.key, None


def show_verdict(editor: Editor, history: History, account: Account) -> None:
    job = repairs.held(session.holder(PURPOSE))
    if job is not None:
        if progress.follow(repairs, job, PURPOSE, "Repairing", brief=True):
            st.rerun()
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xxsmall"):
        account_view.show_headline(account)
        st.button(
            "Repair",
            icon=":material/build:",
            type="primary",
            disabled=account.validity.valid,
            on_click=partial(_start_repair, editor, history),
        )
    st.caption(plain(account.label))
    account_view.show_checks(account, "edit")
    account_view.show_caveats(account)
    if changes := _changes(history, account):
        st.caption("  \n".join(map(plain, changes)))


def _changes(history: History, account: Account) -> list[str]:
    work, repaired, population = history.work, history.step.repaired, history.work.units.population
    lines = [] if repaired is None else [f"The repair moved {people(population[repaired].sum())}."]
    told = {each.sentence for each in account.majority_changes}
    lines += [sentence for sentence in history.step.majorities if sentence not in told]
    if work.moved.any():
        lines.append(f"Moved since the start: {people(population[work.moved].sum())}.")
    return lines


def show_districts(history: History, theme: Theme) -> None:
    """Those that are out of balance come first."""
    work, parameters = history.work, history.work.parameters
    loads = by_district(work.labels, work.units.population, parameters.k)
    seats = seats_of(work.units, work.labels, work.names, parameters)
    ideals = seats * people_per_seat(work.units, parameters)
    lower, upper = np.outer(
        parameters.band(work.units.total_population), seats / parameters.seat_unit
    )
    outside = (loads < lower - ROUNDING * ideals) | (loads > upper + ROUNDING * ideals)
    if parameters.max_range is not None:
        outside &= np.ptp(loads / seats) > parameters.max_range
    colours, rows = colours_of(history), []
    for d in sorted(map(work.names.index, in_natural_order(work.names)), key=lambda d: ~outside[d]):
        deviation = signed(loads[d] / ideals[d] - 1)
        if parameters.max_range is not None:
            deviation = f"{round(loads[d] - ideals[d]):+,}".replace("-", "−")
        lock = " <small>locked</small>" if d in work.start.locked_districts else ""
        if parameters.has_mixed_seats:
            lock = f" <small>×{seats[d]:g}</small>{lock}"
        rows.append(
            f"<tr class='{'outside' if outside[d] else ''}'><th scope='row'>"
            f"<i style='background:{css(theme.fill(colours[d]))}'></i>{escape(work.names[d])}{lock}"
            f"</th><td>{loads[d]:,.0f}</td><td>{deviation}</td></tr>"
        )
    if (unassigned := work.labels < 0).any():
        left = f"{work.units.population[unassigned].sum():,.0f}"
        rows.insert(
            0, f"<tr class='outside'><th scope='row'>None</th><td>{left}</td><td></td></tr>"
        )
    head = "".join(f"<th scope='col'>{name}</th>" for name in ("District", "People", "Deviation"))
    st.html(f"<table class='districts'><thead><tr>{head}</tr></thead>{''.join(rows)}</table>")
