"""A plan's account, as every page prints it."""

import streamlit as st

from districting.dashboard.text import message, plain
from districting.dashboard.views.widgets import show_list
from districting.export.account import Account

_ICONS = {
    True: ":green[:material/check_circle:]",
    False: ":red[:material/cancel:]",
    None: ":gray[:material/remove:]",
}
_COLOURS = {"valid": "{}", "not valid": ":red[{}]", "not judged": ":gray[{}]"}


def show_headline(account: Account) -> None:
    headline = _COLOURS[account.standing].format(f"**{account.headline}**")
    st.markdown(headline, width="stretch", help=plain(f"{account.label}\n{account.verdict}"))


def show_checks(account: Account, key: str) -> None:
    """Each test of validity, with links to what it found in single districts."""
    with st.container(horizontal=True, vertical_alignment="center", key=f"checks-{key}"):
        for check in account.checks:
            st.markdown(f"{_ICONS[check.holds]} {plain(check.label)}", width="content")
        show_list("What is wrong", account.problems)
        has_links = account.units.adjacency and len(account.units.adjacency.added)
        show_list("Links and parts" if has_links else "Islands and parts", account.validity.caveats)


def show_caveats(account: Account, *, told: Account | None = None, prefix: str = "") -> None:
    """With any verdict but valid, and the warnings that were not `told` of another plan."""
    verdicts = [] if account.validity.valid else [account.verdict]
    warnings = [each for each in account.warnings if told is None or each not in told.warnings]
    for sentence in (*verdicts, *account.main_caveats, *warnings):
        is_neutral = sentence in account.disclosures
        icon = ":material/info:" if is_neutral else ":orange[:material/warning:]"
        st.caption(f"{icon} {prefix}{message(sentence)}")


def show_notes(account: Account) -> None:
    for note in account.notes:
        st.caption(f":material/info: {message(note)}")
