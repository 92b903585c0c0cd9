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
_RETRIED_STATUSES = (408, 429, 500, 502, 503, 504)
_REFUSAL_STATUSES = (401, 403, 451)
# A route's time-out is for each wait. A whole download may take this many times as long.
_TIMEOUTS_PER_DOWNLOAD = 5
_BYTES_PER_MEGABYTE = 2**20
_MOST_ERROR_BYTES_SHOWN = 2000

# httpx logs each address, and FRED's holds the key.
for _name in ("httpx", "httpcore"):
    logging.getLogger(_name).setLevel(logging.WARNING)


class RefusedError(FeedinError):
    """The publisher turned the request away, in words or by silence."""


class UnreachableError(RefusedError):
    """No connection could be made."""


class _TransientError(FeedinError):
    """A fault that may pass, so the request is tried again, after `retry_after` seconds or more."""

    def __init__(self, message: str, retry_after: float = 0) -> None:
        super().__init__(message)
        self.retry_after = retry_after


class _SilenceError(_TransientError, RefusedError):
    """No answer began, which is also how a firewall refuses."""


@dataclass(frozen=True)
class PublisherResponse:
    """What a publisher sent back for a request that succeeded."""

    # The address after any redirects.
    url: httpx.URL
    # None for "304 Not Modified".
    content: bytes | None
    headers: Mapping[str, str]


def same_host(link: httpx.URL, origin: httpx.URL) -> bool:
    """Return whether a link stays with the same publisher, and does not fall back from HTTPS."""
    return (
        link.host.removeprefix("www.") == origin.host.removeprefix("www.")
        and link.port == origin.port
        and link.scheme in (origin.scheme, "https")
    )


class PublisherClient:
    """Makes requests to one host, with the pauses, retries and limits that each route sets."""

    def __init__(self) -> None:
        agent = f"feedin/{VERSION} (open feed-in tariff calculator)"
        self._http = httpx.Client(headers={"User-Agent": agent})
        self._last_request: float | None = None
        # Once the host has proved unreachable, its other routes fail at once.
        self._unreachable: UnreachableError | None = None

    def close(self) -> None:
        """Close the client's connections."""
        self._http.close()

    def request(
        self,
        route: Route,
        url: httpx.URL,
        *,
        headers: Mapping[str, str] | None = None,
        post: Mapping[str, Any] | None = None,
    ) -> PublisherResponse:
        """Make a request, and try again after a fault that may pass.

        It is a GET unless there is a `post`: a body as httpx takes it, under the key `data`,
        `files` or `json`.
        """

        def pause_seconds(state: tenacity.RetryCallState) -> float:
            error = state.outcome.exception() if state.outcome else None
            backoff: float = route.backoff_seconds * 2 ** (state.attempt_number - 1)
            retry_after = error.retry_after if isinstance(error, _TransientError) else 0
            return max(backoff, retry_after)

        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception_type(_TransientError),
            stop=tenacity.stop_after_attempt(route.attempts),
            wait=pause_seconds,
            reraise=True,
        )
        return retrying(self._attempt, route, url, headers, post or {})

    def _attempt(
        self,
        route: Route,
        url: httpx.URL,
        headers: Mapping[str, str] | None,
        post: Mapping[str, Any],
    ) -> PublisherResponse:
        if self._unreachable:
            raise self._unreachable
        if self._last_request is not None:
            time.sleep(max(self._last_request + route.pause_seconds - time.monotonic(), 0))
        timeout = httpx.Timeout(route.timeout_seconds, connect=CONNECT_SECONDS)
        request = self._http.build_request(
            "POST" if post else "GET", url, headers=headers, timeout=timeout, **post
        )
        try:
            return self._send_and_follow_redirects(route, request)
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
            raise _TransientError(f"the download from {url.host} was cut off ({error}).") from None
        finally:
            self._last_request = time.monotonic()

    def _send_and_follow_redirects(self, route: Route, request: httpx.Request) -> PublisherResponse:
        origin = request.url
        for _ in range(MAX_REDIRECTS + 1):
            try:
                response = self._http.send(request, stream=True)
            except (httpx.ReadError, httpx.WriteError, httpx.RemoteProtocolError) as error:
                raise _SilenceError(f"{origin.host} hung up without an answer ({error}).") from None
            try:
                if response.next_request is None:
                    return _checked_response(route, response)
            finally:
                response.close()
            request = response.next_request
            if not same_host(request.url, origin):
                raise RefusedError(
                    f"{origin.host} redirects to {request.url.host}, which is not followed."
                )
        raise FeedinError(f"{origin.host} redirects without end.")


def _checked_response(route: Route, response: httpx.Response) -> PublisherResponse:
    """Read a response to its end. Raise the error that fits any status but 200 and 304."""
    status = response.status_code
    if status == httpx.codes.NOT_MODIFIED:
        return PublisherResponse(response.url, None, response.headers)
    message = f"{response.url.host} answered {status} {response.reason_phrase}."
    if status in _REFUSAL_STATUSES:
        raise RefusedError(message)
    if status in _RETRIED_STATUSES:
        wait = _retry_after_seconds(response.headers.get("Retry-After", ""))
        if wait > MAX_RETRY_AFTER_SECONDS:
            raise FeedinError(f"{message} It asks for a wait of {wait:.0f} s; try again later.")
        raise _TransientError(message, wait)
    body = _read_within_limits(route, response)
    if status != httpx.codes.OK:
        # An API explains its refusal in JSON. An error page in HTML is not worth showing.
        if "json" in response.headers.get("Content-Type", ""):
            message += f" {body[:_MOST_ERROR_BYTES_SHOWN].decode(errors='replace')}"
        raise FeedinError(message)
    return PublisherResponse(response.url, body, response.headers)


def _read_within_limits(route: Route, response: httpx.Response) -> bytes:
    host = response.url.host
    deadline = time.monotonic() + _TIMEOUTS_PER_DOWNLOAD * route.timeout_seconds
    max_bytes = min(route.max_megabytes * _BYTES_PER_MEGABYTE, MAX_FILE_BYTES)
    body = bytearray()
    for chunk in response.iter_bytes():
        body += chunk
        if len(body) > max_bytes:
            megabytes = max_bytes / _BYTES_PER_MEGABYTE
            raise FeedinError(f"{host} sent more than the limit of {megabytes:g} MB.")
        if time.monotonic() > deadline:
            raise FeedinError(f"the download from {host} is too slow to finish.")
    return bytes(body)


def _retry_after_seconds(header: str) -> float:
    """Read a Retry-After header, which is a number of seconds or a date. Anything else is 0."""
    if header.isdecimal():
        return float(header)
    try:
        return (parsedate_to_datetime(header) - datetime.now(UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0
