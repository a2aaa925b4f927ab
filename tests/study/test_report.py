import pytest

from districting.study.figures import all_figures, convergence, time_against
from districting.study.frame import frame_of
from districting.study.report import save_report
from districting.study.store import read_trials
from districting.study.tables import feasibility, gaps


def test_feasibility_leaves_out_failed_trials(made_up):
    statuses = ["ok", "infeasible", "infeasible", "infeasible", "failed"]
    rows = [made_up(status, beta=2, seed=seed) for seed, status in enumerate(statuses)]
    table = feasibility(frame_of([*rows, made_up(), made_up(beta=10)]))
    assert list(table.loc["0.01"].items()) == [("β=2", 25), ("β=10", 100), ("β=auto", 100)]


@pytest.mark.parametrize("beta", [None, 4])
def test_kmeans_takes_the_lp_of_its_own_setting_even_where_spectral_is_infeasible(made_up, beta):
    costs = {"assignment_cost": 150, "objective": 110}
    rows = [
        made_up("infeasible", {"lp_value": 100}, method="spectral", beta=beta),
        made_up("ok", costs, method="kmeans", beta=beta),
        made_up("ok", costs, method="kmeans", beta=beta, phi=0.5),
        made_up("ok", costs | {"lp_value": 100}, method="refined", beta=beta),
    ]
    assert list(frame_of(rows)["lp_gap"].fillna(-1)) == pytest.approx([-1, 0.5, -1, 0.1])


def test_gaps_are_shares_of_the_trials_that_have_one(made_up):
    found = {2: 0.0005, 5: 0.03, 6: 0.03, 20: 0.6}
    rows = [made_up("ok", {"gap": gap}, k=k) for k, gap in found.items()]
    table = gaps(frame_of([*rows, made_up("infeasible", k=30)]), "gap")
    assert list(table["total"]) == [25, 25, 75, 75, 75, 4]
    assert list(table.loc["trials", ["small", "medium", "big"]]) == [2, 1, 1]
    assert list(table.loc["1%", ["small", "medium", "big"]]) == [50, 0, 0]


def test_times_are_drawn_only_for_cold_trials(made_up):
    rows = [
        made_up("ok", {"cold": cold, "seconds_relax": seconds, "seconds_bound": 5}, seed=seconds)
        for cold, seconds in ((True, 3), (False, 1))
    ]
    figure = time_against("k", lambda trials: trials["k"], frame_of(rows))
    assert figure.axes[0].collections[0].get_offsets().tolist() == [[5, 3]]


def test_convergence_counts_each_relaxation_once(saved_sweep):
    frame = frame_of(read_trials(saved_sweep))
    relaxed = frame.loc[frame["method"] == "spectral", "lp_value"].count()
    assert {line.get_ydata()[-1] for line in convergence(frame).axes[0].lines} == {relaxed}


@pytest.mark.slow
def test_the_report_has_every_table_and_figure(saved_sweep, tmp_path):
    page = save_report(read_trials(saved_sweep), tmp_path).read_text(encoding="utf-8")
    markdown = (tmp_path / "report.md").read_text(encoding="utf-8")
    titles = ["Table 1, Refined", "Table 2, Spectral", "Table 3, k-means", "Table 4, Refined"]
    titles += ["gap to the pruned LP", "gap to the true bound"]
    for title in [*titles, *(f"Figure {number}:" for number in range(2, 7))]:
        assert title in page and title in markdown
    assert [path.read_bytes()[:4] for path in tmp_path.glob("figure-*")] == [b"\x89PNG"] * 5


@pytest.mark.parametrize(("status", "figures"), [("failed", []), ("infeasible", [2])])
def test_a_sweep_with_no_plan_still_has_a_report(made_up, tmp_path, status, figures):
    rows = [made_up(status)]
    assert "1 trial of 1 instance" in save_report(rows, tmp_path).read_text(encoding="utf-8")
    assert [picture.number for picture in all_figures(frame_of(rows))] == figures


def test_a_places_name_stays_text(made_up, tmp_path):
    page = save_report([made_up("failed") | {"place": "=1+<script>"}], tmp_path)
    assert "<script>" not in page.read_text(encoding="utf-8")
    assert ",'=1+<script>," in (tmp_path / "trials.csv").read_text(encoding="utf-8-sig")
