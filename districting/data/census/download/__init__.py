"""Getting a file into the cache: retries, and the servers and files to fall back on."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from districting.data.census.download import cache, servers
from districting.data.census.download.receiving import Failure
from districting.data.census.download.transfer import copy_file
from districting.data.census.sources import Remote
from districting.data.errors import DownloadError
from districting.model.join_report import Note
from districting.model.progress import OnProgress, Progress

if TYPE_CHECKING:
    from tenacity import RetryCallState

# By kind of failure. A busy server often recovers within seconds, and a dead network seldom does.
ATTEMPTS = {"busy": 6, "broken": 3, "unreachable": 3}
FIRST_PAUSE_SECONDS = 0.5
# The most that one server is waited for, in all, whatever its Retry-After asks.
LONGEST_WAIT_SECONDS = 120
SECONDS_BETWEEN_REPORTS = 0.25

_CURES = {
    "key": "Get a free key at https://api.census.gov/data/key_signup.html and set CENSUS_API_KEY.",
    "absent": "Local files (--units, --plan) need no download.",
}
_USUAL_CURE = (
    "Check the network or try again later, set DISTRICTING_CENSUS_URL to a mirror, or use local "
    "files: --units and --population, or the dashboard's Data page."
)
_ELECTIONS_CURE = (
    "Try again later, set DISTRICTING_ELECTIONS_URL to a mirror, or leave out --elections. "
    "Votes can also be columns of your own --population table."
)

Report = Callable[[str, float | None], None]
Choice = TypeVar("Choice")
Outcome = TypeVar("Outcome")


def obtain(remote: Remote, progress: OnProgress | None = None, *, patient: bool = True) -> Path:
    """The file in the cache, downloaded if need be. Unless `patient`, one server is asked once."""

    def report(verb: str, fraction: float | None = None) -> None:
        if progress:
            progress(Progress("download", f"{verb} {remote.title}", fraction))

    try:
        return in_cache(remote) or cache.store(
            remote.name,
            _identities(remote),
            lambda target: _download(remote, target, report, patient),
            lambda: report("Waiting for another download of"),
        )
    except DownloadError as error:
        # One mirror's copy may stand in for another that is down, but never for a publisher.
        is_mirror = _identities(remote)[0] not in (
            servers.BUREAU,
            servers.BUREAU_API,
            servers.ALARM,
        )
        may_stand_in = is_mirror and error.kind == "unreachable"
        if may_stand_in and (copy := cache.find_from_any_server(remote.name)):
            return copy
        raise


def obtain_any(remotes: Sequence[Remote], progress: OnProgress | None) -> Path:
    """One of several files that hold the same facts. One that is in the cache saves a download."""
    cached = next(filter(None, map(in_cache, remotes)), None)
    return cached or first_that_works(remotes, lambda remote: obtain(remote, progress))


def first_that_works(choices: Sequence[Choice], attempt: Callable[[Choice], Outcome]) -> Outcome:
    """Tries each in turn. If every download fails, the first error is raised."""
    errors = []
    for choice in choices:
        try:
            return attempt(choice)
        except DownloadError as error:
            errors.append(error)
    raise errors[0]


def in_cache(remote: Remote) -> Path | None:
    return cache.find(remote.name, _identities(remote))


def origin_notes(paths: Iterable[Path]) -> list[Note]:
    """A note for each cached file that is not known to come from the servers now in use."""
    expected = {servers.identity(url) for find in servers.BY_SERVICE.values() for url in find()}
    notes = []
    for path in paths:
        server = cache.server_of(path)
        if server is None:
            message = (
                f"The cache does not say which server {path} came from. Delete it to renew it."
            )
            notes.append(Note("origin", message))
        elif server not in expected:
            message = f"The mirror could not be reached, so {path.name} is a copy from {server}."
            notes.append(Note("origin", message, "warning"))
    return notes


def _servers(remote: Remote) -> list[str]:
    return servers.BY_SERVICE[remote.service]()


def _identities(remote: Remote) -> list[str]:
    return [servers.identity(server) for server in _servers(remote)]


def _download(remote: Remote, target: Path, report: Report, patient: bool) -> str:
    """Write the file at `target`, and say which server gave it."""
    failures = []
    for server in _servers(remote):
        failure = _try_server(server, remote, target, report, patient)
        if failure is None:
            return servers.identity(server)
        failures.append(failure)
        if failure.kind == "absent" or not patient:
            break
    causes = ". By FTP, ".join(failure.cause for failure in failures)
    cure = _CURES.get(failures[-1].kind, _USUAL_CURE)
    if remote.service == "elections":
        cure = _ELECTIONS_CURE
    raise DownloadError(f"Could not download {remote.title}: {causes}. {cure}", failures[0].kind)


def _try_server(
    server: str, remote: Remote, target: Path, report: Report, patient: bool
) -> Failure | None:
    """The last failure is returned, not raised: the exception behind it may hold the key."""
    from tenacity import Retrying, retry_if_result, wait_exponential  # Slow to import.

    def on_bytes(done: int, total: int | None) -> None:
        report("Downloading", min(done / total, 1) if total else None)

    def attempt() -> Failure | None:
        report("Downloading", 0)
        try:
            copy_file(server, remote, target, on_bytes, key)
        except Failure as failure:
            return failure
        return None

    key = os.environ.get("CENSUS_API_KEY", "").strip() if remote.is_api else ""
    backoff = wait_exponential(FIRST_PAUSE_SECONDS)
    return Retrying(
        retry=retry_if_result(bool),
        wait=lambda state: max(backoff(state), _failure(state).retry_after),
        stop=lambda state: not patient or _is_hopeless(state),
        sleep=lambda seconds: _pause(seconds, report),
        retry_error_callback=_last_failure,
    )(attempt)


def _failure(state: "RetryCallState") -> Failure:
    assert state.outcome is not None
    return state.outcome.result()


def _is_hopeless(state: "RetryCallState") -> bool:
    return (
        state.attempt_number >= ATTEMPTS.get(_failure(state).kind, 1)
        or state.idle_for + state.upcoming_sleep > LONGEST_WAIT_SECONDS
    )


def _last_failure(state: "RetryCallState") -> Failure:
    if (failure := _failure(state)).retry_after:
        failure.cause += f", and asked for a wait of {failure.retry_after:,.0f} seconds"
    return failure


def _pause(seconds: float, report: Report) -> None:
    """In short steps, because a report is also the caller's chance to cancel."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        report(f"Waiting {seconds:.0f} s to ask again for", None)
        time.sleep(min(left, SECONDS_BETWEEN_REPORTS))
