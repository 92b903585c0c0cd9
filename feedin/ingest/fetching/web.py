"""A patient, polite and bounded HTTP client for one publisher."""

import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from typing import Any

import httpx
import tenacity

from feedin.catalogue import Route
from feedin.errors import FeedinError
from feedin.text_files import MAX_FILE_BYTES
from feedin.version import VERSION

CONNECT_SECONDS = 5
MAX_RETRY_AFTER_SECONDS = 120
MAX_REDIRECTS = 5
_RETRIED = (408, 429, 500, 502, 503, 504)
_REFUSALS = (401, 403, 451)

# httpx logs each address, and FRED's holds the key.
for _name in ("httpx", "httpcore"):
    logging.getLogger(_name).setLevel(logging.WARNING)


class RefusedError(FeedinError):
    """The publisher turned the request away, in words or by silence."""


class UnreachableError(RefusedError):
    """No connection could be made."""


class _PassingError(FeedinError):
    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class _SilenceError(_PassingError, RefusedError):
    """No answer began, which is also how a firewall refuses."""


@dataclass(frozen=True)
class Answer:
    """`content` is None for "not modified"."""

    url: httpx.URL
    content: bytes | None
    headers: Mapping[str, str]


def same_host(link: httpx.URL, origin: httpx.URL) -> bool:
    hosts = {url.host.removeprefix("www.") for url in (link, origin)}
    return len(hosts) == 1 and link.port == origin.port and link.scheme in (origin.scheme, "https")


class Client:
    def __init__(self) -> None:
        agent = f"feedin/{VERSION} (open feed-in tariff calculator)"
        self._http = httpx.Client(headers={"User-Agent": agent})
        self._last_request: float | None = None
        self._unreachable: UnreachableError | None = None

    def close(self) -> None:
        self._http.close()

    def request(
        self,
        route: Route,
        url: httpx.URL,
        *,
        headers: Mapping[str, str] | None = None,
        post: Mapping[str, Any] | None = None,
    ) -> Answer:
        """`post` is a body as httpx takes it: `data`, `files` or `json`."""

        def pause(state: tenacity.RetryCallState) -> float:
            error = state.outcome.exception() if state.outcome else None
            backoff: float = route.backoff_seconds * 2 ** (state.attempt_number - 1)
            return max(backoff, error.retry_after if isinstance(error, _PassingError) else 0)

        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(_PassingError),
            stop=tenacity.stop_after_attempt(route.attempts),
            wait=pause,
            reraise=True,
        )
        return retrying(self._attempt, route, url, headers, post or {})

    def _attempt(
        self,
        route: Route,
        url: httpx.URL,
        headers: Mapping[str, str] | None,
        post: Mapping[str, Any],
    ) -> Answer:
        if self._unreachable:
            raise self._unreachable
        if self._last_request is not None:
            time.sleep(max(self._last_request + route.pause_seconds - time.monotonic(), 0))
        timeout = httpx.Timeout(route.timeout_seconds, connect=CONNECT_SECONDS)
        request = self._http.build_request(
            "POST" if post else "GET", url, headers=headers, timeout=timeout, **post
        )
        try:
            return self._follow(route, request)
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            if "CERTIFICATE" in str(error).upper():
                raise FeedinError(
                    f"the certificate of {url.host} cannot be verified ({error})."
                ) from None
            self._unreachable = UnreachableError(f"cannot reach {url.host} ({error}).")
            raise self._unreachable from None
        except httpx.TimeoutException:
            raise _SilenceError(
                f"{url.host} did not answer in {route.timeout_seconds:g} s."
            ) from None
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise _PassingError(f"the download from {url.host} was cut off ({error}).") from None
        finally:
            self._last_request = time.monotonic()

    def _follow(self, route: Route, request: httpx.Request) -> Answer:
        origin = request.url
        for _ in range(MAX_REDIRECTS + 1):
            try:
                response = self._http.send(request, stream=True)
            except (httpx.ReadError, httpx.WriteError, httpx.RemoteProtocolError) as error:
                raise _SilenceError(f"{origin.host} hung up without an answer ({error}).") from None
            try:
                if response.next_request is None:
                    return _answer(route, response)
            finally:
                response.close()
            request = response.next_request
            if not same_host(request.url, origin):
                raise RefusedError(
                    f"{origin.host} redirects to {request.url.host}, which is not followed."
                )
        raise FeedinError(f"{origin.host} redirects without end.")


def _answer(route: Route, response: httpx.Response) -> Answer:
    host, status = response.url.host, response.status_code
    if status == httpx.codes.NOT_MODIFIED:
        return Answer(response.url, None, response.headers)
    said = f"{host} answered {status} {response.reason_phrase}."
    if status in _REFUSALS:
        raise RefusedError(said)
    if status in _RETRIED:
        wait = _retry_after(response.headers.get("Retry-After", ""))
        if wait > MAX_RETRY_AFTER_SECONDS:
            raise FeedinError(f"{said} It asks for a wait of {wait:.0f} s; try again later.")
        raise _PassingError(said, wait)
    body, deadline = bytearray(), time.monotonic() + 5 * route.timeout_seconds
    limit = min(route.max_megabytes * 2**20, MAX_FILE_BYTES)
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > limit:
            raise FeedinError(f"{host} sent more than the limit of {limit / 2**20:g} MB.")
        if time.monotonic() > deadline:
            raise FeedinError(f"the download from {host} is too slow to finish.")
    if status != httpx.codes.OK:
        is_json = "json" in response.headers.get("Content-Type", "")
        raise FeedinError(said + (f" {body[:2000].decode(errors='replace')}" if is_json else ""))
    return Answer(response.url, bytes(body), response.headers)


def _retry_after(text: str) -> float:
    try:
        return (
            float(text)
            if text.isdecimal()
            else (parsedate_to_datetime(text) - datetime.now(UTC)).total_seconds()
        )
    except (ValueError, TypeError):
        return 0
