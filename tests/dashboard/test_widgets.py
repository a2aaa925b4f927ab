from types import SimpleNamespace

from districting.dashboard.views import widgets


def test_a_replaced_widget_that_reports_its_old_value_changes_nothing(monkeypatch):
    state, drawn, picks, tab = {}, [], [], SimpleNamespace(widgets={})
    monkeypatch.setattr(widgets.st, "session_state", state)
    monkeypatch.setattr(widgets.session, "tab", lambda: tab)

    def report(number, value):
        state[drawn[number]["key"]] = value
        drawn[number]["on_change"]()

    for k in (2, 400):
        widgets.controlled(lambda _, **options: drawn.append(options), "k", "k", k, picks.append)
    report(0, 2)
    assert picks == []
    report(0, 3)
    report(1, 2)
    assert picks == [3, 2]
