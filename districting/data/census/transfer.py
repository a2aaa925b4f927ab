"""One attempt to copy a file by HTTP, by FTP or from a folder. No error shows the API key."""

import ftplib
import logging
import re
import shutil
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from datetime import UTC
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import BinaryIO, Literal
from urllib.parse import unquote, urlsplit

import requests
import urllib3

from districting.data.census.servers import is_url
from districting.data.census.sources import LARGEST_DOWNLOAD, Remote

STALL_SECONDS = 15.0
# A transfer slower than this would take hours, so it counts as stalled.
SLOWEST_BYTES_PER_SECOND = 1000
CHUNK_BYTES = 1 << 18
# The Bureau's firewall answers some bursts of good requests with 403.
BUSY_STATUSES = {403, 408, 429, 500, 502, 503, 504}

OnBytes = Callable[[int, int | None], None]
Kind = Literal["absent", "key", "refused", "busy", "broken", "unreachable"]


@dataclass
class Failure(Exception):
    """`retry_after` is how many seconds the server asked us to wait."""

    kind: Kind
    cause: str
    retry_after: float = 0.0


def transfer(server: str, remote: Remote, target: Path, on_bytes: OnBytes, key: str) -> None:
    """Write a checked copy at `target`, or raise Failure."""
    if not is_url(server):
        _copy(Path(server, remote.path), target)
    else:
        with target.open("wb") as file:
            if server.lower().startswith("ftp"):
                _by_ftp(f"{server}/{remote.path}", _Writer(file, on_bytes))
            else:
                _by_http(f"{server}/{remote.path}", remote, _Writer(file, on_bytes), key)
    _check(remote, target)


class _Writer:
    """Saves what arrives, and ends a transfer that is too large or too slow."""

    def __init__(self, file: BinaryIO, on_bytes: OnBytes) -> None:
        self.file, self.on_bytes, self.started = file, on_bytes, time.monotonic()

    def write(self, chunk: bytes, total: int | None) -> None:
        self.file.write(chunk)
        done = self.file.tell()
        if done > LARGEST_DOWNLOAD:
            raise Failure("refused", "it is far larger than any Census file")
        if time.monotonic() - self.started > STALL_SECONDS + done / SLOWEST_BYTES_PER_SECOND:
            raise _stalled()
        self.on_bytes(done, total)


def _stalled() -> Failure:
    return Failure("unreachable", "the server stalled and the request timed out")


def _unreachable() -> Failure:
    return Failure("unreachable", "the server could not be reached; is the network down?")


def _copy(source: Path, target: Path) -> None:
    if not source.is_file():
        raise Failure("absent", f"the mirror folder has no {source}")
    shutil.copyfile(source, target)


def _by_ftp(url: str, writer: _Writer) -> None:
    address = urlsplit(url)
    try:
        with closing(ftplib.FTP(timeout=STALL_SECONDS)) as ftp:
            ftp.connect(address.hostname or "", address.port or ftplib.FTP_PORT)
            ftp.login(unquote(address.username or ""), unquote(address.password or ""))
            command = f"RETR {unquote(address.path)}"
            ftp.retrbinary(command, lambda chunk: writer.write(chunk, None), CHUNK_BYTES)
    except ftplib.error_perm as error:
        if str(error).startswith("550"):
            raise Failure("absent", "the server does not have it (FTP 550)") from None
        raise Failure("refused", f"the server refused (FTP {str(error)[:3]})") from None
    except (ftplib.Error, EOFError):
        raise Failure("broken", "the download was cut off") from None
    except (OSError, ValueError):
        raise _unreachable() from None


def _by_http(url: str, remote: Remote, writer: _Writer, key: str) -> None:
    try:
        with requests.get(
            url,
            params={"key": key} if key else None,
            stream=True,
            timeout=STALL_SECONDS,
            allow_redirects=not remote.is_api,
        ) as response:
            _check_status(response, remote, key)
            length = response.headers.get("Content-Length", "")
            is_packed = "Content-Encoding" in response.headers
            total = int(length) if length.isdecimal() and not is_packed else None
            while chunk := response.raw.read1(CHUNK_BYTES, decode_content=True):
                writer.write(chunk, total)
    except (requests.Timeout, urllib3.exceptions.TimeoutError):
        raise _stalled() from None
    except requests.exceptions.SSLError:
        raise Failure("refused", "the server's certificate could not be verified") from None
    except requests.RequestException:
        raise _unreachable() from None
    except urllib3.exceptions.HTTPError:
        raise Failure("broken", "the download was cut off") from None


def _check_status(response: requests.Response, remote: Remote, key: str) -> None:
    status = response.status_code
    sent_to_key_page = "_key" in response.headers.get("Location", "")
    if remote.is_api and ("X-DataWebAPI-KeyError" in response.headers or sent_to_key_page):
        cause = "rejected the key in CENSUS_API_KEY" if key else "needs a key"
        raise Failure("key", f"the Census API {cause}")
    if status == 204:
        raise Failure("absent", "the server has no rows for it (HTTP 204)")
    if status == 404:
        raise Failure("absent", "the server does not have it (HTTP 404); it may not be released")
    if status != 200:
        cause = f"the server {'failed' if status >= 500 else 'refused'} (HTTP {status})"
        wait = _seconds_until(response.headers.get("Retry-After", "").strip())
        raise Failure("busy" if status in BUSY_STATUSES else "refused", cause, wait)


def _seconds_until(retry_after: str) -> float:
    """The header holds seconds or a date."""
    if retry_after.isdecimal():
        return float(retry_after)
    try:
        moment = parsedate_to_datetime(retry_after)
    except (ValueError, OverflowError):
        return 0.0
    return max(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time(), 0.0)


def _check(remote: Remote, target: Path) -> None:
    with target.open("rb") as file:
        start = file.read(4096).lstrip(b"\xef\xbb\xbf \t\r\n").lower()
    if start.startswith(b"<"):
        if remote.is_api and re.search(rb"(invalid|missing|valid) key", start):
            raise Failure("key", "the Census API needs a valid key")
        raise Failure("broken", "the server sent a web page (HTML) instead of the data")
    if not remote.is_sound(target):
        raise Failure("broken", "the file arrived cut off or damaged")


def _hide_key(record: logging.LogRecord) -> bool:
    message = record.getMessage()
    hidden = re.sub(r"([?&]key=)[^&\s\"']+", r"\1…", message)
    if hidden != message:
        record.msg, record.args = hidden, ()
    return True


# urllib3 logs the URL of each request, and the API takes its key in the URL.
for _logger in ("urllib3.connectionpool", "urllib3.connection"):
    logging.getLogger(_logger).addFilter(_hide_key)
