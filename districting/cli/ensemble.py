"""`districting ensemble`."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option
from typer.core import TyperCommand

from districting.cli.groups import given_options, with_option_groups
from districting.cli.interrupts import interruptible
from districting.cli.settings import Rules
from districting.cli.source import (
    Congress,
    DistrictColumn,
    PlanIdColumn,
    Quiet,
    Source,
    require_enacted_for,
    which_plan,
)
from districting.cli.terminal import say, showing_progress, tell, warn
from districting.cli.workers import Where
from districting.data.census.states import USUAL_EPSILON
from districting.ensembles.design import DEFAULT_CHAINS, DEFAULT_PLANS, Sampler, refusal
from districting.model.errors import Cancelled, InputError
from districting.model.file_names import clean_title
from districting.model.parameters import Splits

if TYPE_CHECKING:
    from districting.ensembles.sample import Ensemble

_RULES_FOLLOWED = ("k", "chamber", "epsilon", "keep_whole")


@dataclass(frozen=True)
class Sampling:
    """None means not given."""

    plans: Annotated[
        int | None, Option(metavar="N", help=f"Plans to draw in all. Default {DEFAULT_PLANS:,}.")
    ] = None
    chains: Annotated[
        int | None,
        Option(metavar="N", help=f"Chains, each from its own plan. Default {DEFAULT_CHAINS}."),
    ] = None
    sampler: Annotated[
        Sampler | None,
        Option(help="recom (the default), or reversible for an exactly known distribution."),
    ] = None
    steps: Annotated[
        int | None,
        Option(metavar="N", help="Steps from one plan to the next. Default 2k to 6k."),
    ] = None
    splits: Annotated[
        Splits | None,
        Option(
            metavar="[any|few]",
            help="few keeps counties whole where it can, with k - 1 splits at most. Default any.",
        ),
    ] = None
    seed: Annotated[int | None, Option(metavar="S", help="Random seed. Default 0.")] = None
    votes: Annotated[
        tuple[str, str] | None,
        Option(metavar="A B", help="Two parties' columns. By default, the latest for President."),
    ] = None


class EnsembleCommand(TyperCommand):
    """Does not offer the options of `solve` that it cannot follow, and says why it refuses them."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        refused = {field.name for field in fields(Rules)} - {*_RULES_FOLLOWED}
        for option in self.params:
            if option.name in refused:
                vars(option)["hidden"] = True

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        commands: list[Any] = [self, ctx.parent.command.commands["solve"]]
        own, others = ({o for p in c.params if not p.hidden for o in p.opts} for c in commands)
        flags = [argument.partition("=")[0] for argument in args]
        if foreign := [flag[2:] for flag in flags if flag in others - own and flag[:2] == "--"]:
            ctx.fail(str(refusal(foreign)))
        return super().parse_args(ctx, args)


@with_option_groups
def ensemble(
    *,
    source: Source,
    rules: Rules,
    sampling: Sampling,
    plan: Annotated[
        Path | None,
        Option(metavar="FILE", help="Place this plan, or a record.json's, in the sample."),
    ] = None,
    enacted: Annotated[
        bool,
        Option("--enacted", help="Place the state's enacted plan, of Congress or of --chamber."),
    ] = False,
    congress: Congress = None,
    plan_id_column: PlanIdColumn = None,
    district_column: DistrictColumn = None,
    plan_sheet: Annotated[str | None, Option(metavar="NAME", help="The plan's sheet.")] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="The folder for the plans, report and scores.")
    ] = None,
    packet: Annotated[
        str | None,
        Option(metavar="TITLE", help="Also save the placed plan's packet, with the verdict."),
    ] = None,
    where: Where,
    quiet: Quiet = False,
) -> None:
    """Draw many random valid plans, and tell whether one is an outlier.

    It runs on all cores. Plans are saved in --out as they come, and the same command resumes, or
    scores them anew with another --plan or --votes.
    Try: districting ensemble --sample new-york-8 --plans 1000 --out ensemble
    """
    if plan is not None and enacted:
        raise InputError("Give one plan to place: --plan FILE or --enacted.")
    require_enacted_for(congress, enacted=enacted)
    if packet is not None and (out is None or not (plan or enacted)):
        raise InputError("--packet needs --out DIR, and a plan to place: --plan FILE or --enacted.")
    title = clean_title(packet or "")

    from districting.data import enacted_plan
    from districting.ensembles import running
    from districting.ensembles.report import save_packet
    from districting.ensembles.store import PACKET
    from districting.export.folder import user_path
    from districting.pipeline.origins import read_given
    from districting.pipeline.scoring import score_given

    which, units = which_plan(rules.chamber, congress), source.load(quiet=quiet)
    settings = rules.on(units) | given_options(sampling)
    if rules.chamber in ("senate", "house"):
        settings.setdefault("epsilon", USUAL_EPSILON[rules.chamber])
    columns = {"id_column": plan_id_column, "district_column": district_column, "sheet": plan_sheet}
    with showing_progress(quiet=quiet) as progress:
        found = enacted_plan(units, *which, progress=progress) if enacted else plan
        given = None if found is None else read_given(units, found, None, **columns)
    where.warn_if_crowded()
    try:
        # Patient, because Dask can hang if an exception lands in the middle of starting it.
        with interruptible(patient=True) as stop, showing_progress(quiet=quiet) as progress:
            pool: dict[str, Any] = {"workers": where.workers, "scheduler": where.scheduler}
            sample = running.ensemble(
                units, **settings, **pool, plan=given, out=out, progress=progress, stop=stop
            )
    except (KeyboardInterrupt, Cancelled):
        if out is not None:
            tell("The plans so far are saved. Run the same command again to go on.")
        raise
    _show(sample)
    say(
        f"\nThe report is {out / 'report.html'}" if out else "\nAdd --out DIR for charts and plans."
    )
    if packet is not None and out and given and sample.placement:
        scored = score_given(units, replace(sample.parameters, splits="any"), given)
        save_packet(scored.titled(title), sample.placement, user_path(out))
        say(f"The packet is {out / PACKET}")


def _show(sample: "Ensemble") -> None:
    from districting.ensembles.placement import MEANING, figures_table

    summary, placement = sample.summary, sample.placement
    told = {note.message for note in sample.units.report.warnings}
    for warning in (*sample.warnings, *(placement.account.warnings if placement else ())):
        if warning not in told:
            warn(warning)
    say(f"{sample.units.name}: {summary.sampled}")
    say(summary.agreement, style=None if summary.converged else "yellow")
    if placement:
        account = placement.account
        say(f"\n{account.label}. {account.verdict}")
        for sentence in (*account.main_caveats, *placement.caveats):
            say(sentence)
        say(placement.verdict, style="bold")
    if election := summary.scorer.election:
        say(f"\nVotes: {election.label} ({' and '.join(election.as_option)}).")
    table = figures_table(summary, placement).set_index("Measure").rename_axis(None)
    say(f"\n{table[table.any(axis=1)].to_string()}")
    if placement and placement.outliers is not None:
        say(f"\n{MEANING}")
