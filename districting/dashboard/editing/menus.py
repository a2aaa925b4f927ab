"""The Edit page's menus: where to start, the districts' names, exporting and saving."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

import streamlit as st

from districting.dashboard import runs, session
from districting.dashboard.editing import beginnings
from districting.dashboard.editing.editor import Beginning, Editor, History
from districting.dashboard.editing.scene import colours_of
from districting.dashboard.text import plain
from districting.dashboard.views import downloads, progress
from districting.dashboard.views.file_choices import plan_answers, show_plan_choices
from districting.dashboard.views.uploads import main_file
from districting.data.work import SUFFIX
from districting.export.account import Account
from districting.model.errors import InputError
from districting.pipeline.editing import LONGEST_NAME, renamed, renumbered, score_work

PURPOSE = "edit-export"


def show_start(editor: Editor) -> None:
    # A new key closes the menu and empties its uploaders.
    edition = st.session_state.setdefault("start-edition", 0)

    def ask(make: Callable[[], Beginning]) -> None:
        st.session_state["start-edition"] += 1
        beginnings.jobs.release(session.holder(beginnings.PURPOSE))
        editor.ask(make())

    def uploader(
        purpose: str, label: str, help: str, make: Callable[[tuple[Path, ...]], Beginning]
    ) -> None:
        files = st.file_uploader(
            label, accept_multiple_files=True, key=f"upload-{purpose}--{edition}", help=help
        )
        if files:
            st.button(
                f"Open {plain(files[0].name)}",
                key=f"open-{purpose}",
                type="primary",
                on_click=ask,
                args=(lambda: make(_kept(purpose, {f.name: f.getvalue() for f in files})),),
            )

    menu = st.popover("Start from", icon=":material/folder_open:", key=f"start--{edition}")
    with menu, st.container(width=400, gap="xsmall"):
        with st.container(horizontal=True, gap="xsmall"):
            st.button("The drawn plan", on_click=ask, args=(beginnings.drawn,))
            if session.request().source.state:
                st.button("The enacted plan", on_click=ask, args=(beginnings.enacted,))
        uploader(
            "start",
            f"A plan of {plain(session.request().source.title)}",
            "A table of unit IDs and their districts, or the districts as polygons.",
            beginnings.uploaded,
        )
        if paths := session.visitor().files.get("start"):
            with suppress(InputError):  # Opening the files says what is wrong with them.
                show_plan_choices(main_file(paths), "start")
            again = partial(beginnings.uploaded, paths)
            st.button(f"Open {plain(paths[0].name)} again", on_click=ask, args=(again,))
        uploader(
            "saved",
            "Saved work, or a record.json",
            "With a record, add the files that it was made from, and the assignment.csv of one "
            "that does not hold its plan.",
            beginnings.saved,
        )


def _kept(purpose: str, contents: dict[str, bytes]) -> tuple[Path, ...]:
    session.visitor().keep_files(purpose, contents)
    paths = session.visitor().files[purpose]
    plan_answers(paths[0]).clear()
    return paths


def show_names(editor: Editor, history: History) -> None:
    work, edit = history.work, partial(editor.edit, history.step)

    def rename() -> None:
        district, name = st.session_state[key], st.session_state["new-name"]
        edit("the new name", lambda work: renamed(work, district, name))

    key = f"renamed--{hash(work.names)}"
    with st.popover("Names", icon=":material/label:"), st.container(width=340, gap="xsmall"):
        with st.form("rename", clear_on_submit=True, border=False):
            with st.container(horizontal=True, gap="xsmall"):
                names = work.names
                st.selectbox("District", range(len(names)), format_func=names.__getitem__, key=key)
                st.text_input("New name", max_chars=LONGEST_NAME, key="new-name")
            st.form_submit_button("Rename", on_click=rename)
        st.caption("If another district has that name, the two swap.")
        st.button(
            "Renumber from north-west to south-east",
            type="tertiary",
            icon=":material/format_list_numbered:",
            on_click=edit,
            args=("the new numbers", renumbered),
        )


def show_files(history: History, account: Account) -> None:
    work, holder = history.work, session.holder(PURPOSE)
    # The exports take their blocks from the sidebar's place.
    elsewhere = session.request().source != history.source
    menu = st.popover(
        "Export", icon=":material/download:", key="export", on_change="rerun", disabled=elsewhere
    )
    if menu.open and not elsewhere:
        with menu, st.container(width=580, gap="xsmall"):
            job = runs.plans.claim(holder, history.key, partial(score_work, work))
            if result := progress.follow(runs.plans, job, PURPOSE, "Scoring the plan", brief=True):
                report = partial(downloads.show_report_button, result, None, colours_of(history))
                downloads.show_menu(result, report)
    else:
        runs.plans.release(holder)
    st.download_button(
        "Save work",
        history.file,
        f"{account.file_stem}{SUFFIX}",
        "application/octet-stream",
        on_click=history.mark_saved,
        type="primary",
        icon=":material/save:",
    )
