"""Talking to Open-Meteo: its address and key, the pace, and what is tried again."""

import os
import re
from collections import deque
from collections.abc import Callable
from datetime import datetime
from time import monotonic, sleep

import httpx
import pandas as pd

from windcli.core.errors import InputError
from windcli.core.text import shortened
from windcli.core.version import __version__
from windcli.workflows.weather import replies
from windcli.workflows.weather.runs import ArchiveSettings

KEY_VARIABLE = "OPEN_METEO_API_KEY"
SERVER_VARIABLE = "WINDCLI_WEATHER_SERVER"
_HOST, _PATH = "single-runs-api.open-meteo.com", "/v1/forecast"
_LOOPBACK = re.compile(r"localhost|127(\.\d+){3}|::1")

# As (requests, seconds), under the free service's 600 a minute and 5,000 an hour.
_PACE, _FREE_PACE = (9, 1.0), (4900, 3600.0)
_PAUSES = (1, 2, 4)
# Together they outlast the minute that a limit counts.
_PAUSES_AT_A_LIMIT = (5, 15, 45)
_TIMEOUT = httpx.Timeout(60, connect=10)
_LONGEST_REPLY_SECONDS = 120
_LARGEST_REPLY = 1_000_000


class WeatherError(RuntimeError):
    """The service could not be reached, refused to go on, or sent something unusable."""


class RunFailedError(WeatherError):
    """One run failed each time that it was tried. Others may still come."""


class _TransientError(Exception):
    def __init__(self, final: WeatherError, pauses: tuple[int, ...] = _PAUSES) -> None:
        self.final, self.pauses = final, pauses


def choose_key(given: str | None) -> str:
    """Return the API key from the flag or the environment, or '' if there is none."""
    key = (given or os.environ.get(KEY_VARIABLE, "")).strip()
    if not re.fullmatch(r"[!-~]*", key):
        raise InputError(
            f"the API key has a space or a special character. Check --api-key or {KEY_VARIABLE}."
        )
    return key


def choose_address(server: str | None, key: str) -> httpx.URL:
    """Return the service's URL, and refuse one that would expose the key."""
    usual = f"https://{'customer-' if key else ''}{_HOST}"
    try:
        url = httpx.URL(os.environ.get(SERVER_VARIABLE) or usual if server is None else server)
    except httpx.InvalidURL:
        url = httpx.URL()
    # The text is not repeated, since a key may have been put into it.
    if url.scheme not in ("http", "https") or not url.host or url.query:
        raise InputError(
            f"--server or {SERVER_VARIABLE} must be an address such as https://example.org, "
            "with nothing after a '?'."
        )
    if key and url.scheme == "http" and not _LOOPBACK.fullmatch(url.host):
        raise InputError(f"the API key would go to {url.host} unencrypted. Use https, or no key.")
    return url.copy_with(path=_PATH) if url.path == "/" else url


class Service:
    """One connection, with one request at a time. Close it after use."""

    def __init__(self, address: httpx.URL, key: str, on_note: Callable[[str], None]) -> None:
        self._address, self._key, self._on_note = address, key, on_note
        self._paces = [_PACE] if key else [_PACE, _FREE_PACE]
        self._sent: deque[float] = deque(maxlen=_FREE_PACE[0])
        # Packed replies are declined, so that the limit on size holds before unpacking.
        headers = {"User-Agent": f"windcli/{__version__}", "Accept-Encoding": "identity"}
        headers |= {"X-Api-Key": key} if key else {}
        # A proxy reads the headers of plain http, which a key may use on this machine alone.
        direct = bool(key) and address.scheme == "http"
        try:
            self._client = httpx.Client(
                headers=headers, timeout=_TIMEOUT, follow_redirects=False, trust_env=not direct
            )
        except (ImportError, OSError, ValueError, httpx.InvalidURL) as error:
            raise InputError(
                f"the proxy or certificate settings cannot be used ({type(error).__name__}). Check "
                "HTTPS_PROXY, ALL_PROXY and SSL_CERT_FILE. A SOCKS proxy needs the package socksio."
            ) from None

    def close(self) -> None:
        self._client.close()

    def fetch(self, settings: ArchiveSettings, run: datetime) -> pd.DataFrame | None:
        """Return one run's rows that have a value, or None if the service has no such run."""
        tries = 0
        while True:
            self._keep_pace()
            try:
                return self._try(settings, run)
            except _TransientError as error:
                failure = error
            if tries == len(failure.pauses):
                raise failure.final
            if failure.pauses is _PAUSES_AT_A_LIMIT:
                self._on_note(f"The service asks to slow down. Waiting {failure.pauses[tries]} s.")
            sleep(failure.pauses[tries])
            tries += 1

    def _keep_pace(self) -> None:
        for requests, seconds in self._paces:
            wait = (
                self._sent[-requests] + seconds - monotonic() if len(self._sent) >= requests else 0
            )
            if wait > 60:
                self._on_note(f"Waiting {wait / 60:.0f} min, to stay under the hourly limit.")
            if wait > 0:
                sleep(wait)
        self._sent.append(monotonic())

    def _try(self, settings: ArchiveSettings, run: datetime) -> pd.DataFrame | None:
        subject = f"the reply for the run of {run:%Y-%m-%d %H:%M} UTC"
        status, body = self._receive(replies.query(settings, run), subject)
        reason = replies.stated_reason(body)
        if status in (200, 400, 404) and replies.says_not_archived(reason):
            return None
        if status != 200:
            raise self._refusal(status, reason, subject)
        try:
            return replies.read_run(body, settings, run)
        except replies.BrokenReplyError:
            cause = self._quoted(reason or "it is no whole JSON document")
            raise _TransientError(RunFailedError(f"{subject} broke off: {cause}.")) from None
        except replies.WrongReplyError as error:
            problem = self._quoted(reason or str(error))
        raise RunFailedError(f"{subject} {'is an error: ' if reason else ''}{problem}.")

    def _receive(self, query: dict[str, str], subject: str) -> tuple[int, bytes]:
        status, body, deadline = 0, b"", monotonic() + _LONGEST_REPLY_SECONDS
        try:
            with self._client.stream("GET", self._address, params=query) as response:
                status = response.status_code
                for chunk in response.iter_bytes():
                    body += chunk
                    if len(body) > _LARGEST_REPLY:
                        raise WeatherError(
                            f"{subject} is too large: over {_LARGEST_REPLY / 1e6:g} MB, where a "
                            "run takes a few kB. Check --server and any proxy."
                        )
                    if monotonic() > deadline:
                        break
        except httpx.RequestError as error:
            # Once a reply has begun, what came of it shows whether it is whole, and why not.
            if not status:
                cause = self._quoted(str(error) or type(error).__name__)
                message = (
                    f"cannot reach {self._address.host}: {cause}. Check the network, and "
                    "HTTPS_PROXY if you need a proxy."
                )
                raise _TransientError(WeatherError(message)) from None
        return status, body

    def _refusal(self, status: int, reason: str, subject: str) -> Exception:
        said = f"status {status}" + (f": {self._quoted(reason)}" if reason else "")
        if status == 429:
            final = WeatherError(f"the service's limit is reached ({said}).")
            for_long = re.search("hour|da(y|ily)|month", reason, re.I)
            return final if for_long else _TransientError(final, _PAUSES_AT_A_LIMIT)
        if status >= 500 or status == 408:
            return _TransientError(RunFailedError(f"{subject} is an error ({said})."))
        if 300 <= status < 400:
            return WeatherError(
                f"{self._address.host} redirects ({said}), which is not followed, so that no key "
                "goes astray. Give the final address with --server."
            )
        fix = "--model, the coordinates and --server"
        if status in (401, 403) or "key" in reason.lower():
            fix = f"--api-key or {KEY_VARIABLE}: with a key, the archive needs a professional plan"
        return InputError(f"{self._address.host} refused the request ({said}). Check {fix}.")

    def _quoted(self, text: str) -> str:
        """Return a server's words on one line, without the key, which it may have echoed."""
        hidden = text.replace(self._key, "[key]") if self._key else text
        return shortened(" ".join(hidden.split()), 200).rstrip(".")
