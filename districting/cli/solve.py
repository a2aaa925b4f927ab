"""`districting solve`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from districting.cli.groups import flag, given_options, with_option_groups
from districting.cli.interrupts import interruptible
from districting.cli.output import Output, show_saved
from districting.cli.settings import Rules, Search
from districting.cli.source import Quiet, RecordFile, Source
from districting.cli.terminal import say, showing_progress, tell, warn
from districting.export.folder import user_path
from districting.model.errors import InputError
from districting.model.parameters import DEFAULT_TARGET_GAP, Parameters

if TYPE_CHECKING:
    from districting.export.result import Result
    from districting.model.units import Units
    from districting.pipeline.record import Record


@with_option_groups
def solve(
    *,
    out: Annotated[Path, Option(metavar="DIR", help="The folder to save the plan in.")],
    source: Source,
    record: RecordFile = None,
    rules: Rules,
    search: Search,
    prove: Annotated[
        float,
        Option(
            metavar="SECONDS",
            show_default=False,
            help="Then tighten the gap for up to this long. Ctrl-C keeps the best plan.",
        ),
    ] = 0,
    target_gap: Annotated[
        float, Option(metavar="G", help="Stop proving at this gap, a fraction.")
    ] = DEFAULT_TARGET_GAP,
    output: Output,
    quiet: Quiet = False,
) -> None:
    """Draw a plan and save it.

    The units come from --state, --units, --sample or --record. Exit status: 0 with a plan, 2 for
    bad input, 3 if no plan was found.
    """
    settings = given_options(rules) | given_options(search)
    _check_request(settings, prove, target_gap, from_record=record is not None)

    from districting.cli.display import show_result
    from districting.export.saving import check_destination
    from districting.pipeline.record import read_record

    check_destination(out)
    recorded = None if record is None else read_record(record)
    if recorded is not None:
        recorded.require_drawn_here()
    units = source.load(recorded, quiet=quiet)
    output.check(units, out, [])
    if recorded is None:
        settings = _without_chamber(settings) | {"k": _district_count(rules, units)}
    else:
        settings = asdict(recorded.parameters)
        _protect_proved_plan(recorded, out)

    result = _draw(units, settings, quiet=quiet)
    if prove:
        result = _tighten(result, prove, target_gap, quiet=quiet)
    with interruptible(patient=True):
        saved = output.save(result, out)

    difference = recorded and recorded.difference(result)
    if difference:
        warn(difference)
    if not quiet:
        show_result(result, output.total or ())
        if recorded and not difference:
            say("This is the recorded plan, unit for unit.")
        show_saved(saved)
    elif not result.valid:
        warn(result.verdict)


def _check_request(
    settings: dict[str, Any], prove: float, target_gap: float, *, from_record: bool
) -> None:
    """What can be refused before anything is downloaded."""
    if from_record and settings:
        raise InputError(
            f"--record sets every parameter, so leave out {', '.join(map(flag, settings))}."
        )
    Parameters(**_without_chamber({"k": 1} | settings))
    if not prove >= 0:
        raise InputError(f"--prove must be a number of seconds, 0 or more, not {prove:g}.")
    if not 0 <= target_gap < 1:
        raise InputError(
            f"--target-gap must be a fraction from 0 to below 1 (0.001 means 0.1%), "
            f"not {target_gap:g}."
        )
    if target_gap != DEFAULT_TARGET_GAP and not prove:
        warn("--target-gap does nothing without a time to prove in. Add --prove SECONDS.")


def _without_chamber(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name != "chamber"}


def _district_count(rules: Rules, units: "Units") -> int:
    k = rules.seats(units) or units.default_k
    if k is None:
        raise InputError(f"{units.name} has no usual number of districts. Give one with -k.")
    return k


def _protect_proved_plan(recorded: "Record", out: Path) -> None:
    if recorded.proved and recorded.path.resolve().parent == user_path(out).resolve():
        raise InputError(
            f"The plan in {out} came from --prove, which runs by the clock, so it might not be "
            "found again once replaced. Choose another folder for --out."
        )


def _draw(units: "Units", settings: dict[str, Any], *, quiet: bool) -> "Result":
    from districting import pipeline

    with interruptible(patient=False) as stop, showing_progress(quiet=quiet) as progress:
        return pipeline.solve(units, **settings, progress=progress, stop=stop)


def _tighten(result: "Result", seconds: float, target_gap: float, *, quiet: bool) -> "Result":
    from districting import pipeline

    try:
        with interruptible(patient=True) as stop, showing_progress(quiet=quiet) as progress:
            if not quiet:
                tell(f"Proving for up to {seconds:g} s. Ctrl-C stops and keeps the best plan.")
            result = pipeline.prove(
                result, seconds, target_gap=target_gap, progress=progress, stop=stop
            )
    except KeyboardInterrupt:
        tell("Stopped at once. Saving the plan from before the proof.")
    else:
        if stop.is_set():
            tell("Stopped. Saving the best plan so far.")
    return result
