"""Sends to Apprise addresses, and says what is wrong with one without quoting its password.

Apprise is slow to import and most commands send nothing, so each function imports it when called.
"""

import logging
import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from http import HTTPStatus
from typing import TYPE_CHECKING

from feedin.plain_text import printable
from feedin.records import Row
from feedin.store.alert import Alert

if TYPE_CHECKING:
    from apprise import Apprise

TEST_ALERT = Alert(
    kind="test",
    key="test",
    title="a test alert",
    happened="Somebody ran `feedin test-alert`, and this address works.",
    action="Nothing.",
)
_SCHEME = re.compile(r"[\w+-]{1,20}")
# A name with a dot in it, and perhaps a port.
_HOST = re.compile(r"[a-z\d-]+(\.[a-z\d-]+)+(:\d+)?(?=$|[/?])")


def send(url: str, alert: Alert, *, sample: bool = False) -> bool:
    """Send an alert to one address, and return whether it went. `sample` marks its subject."""
    import apprise

    sender = _sender(url)
    if sender is None:
        return False
    origin = "feedin (sample data)" if sample else "feedin"
    was_sent = sender.notify(
        title=printable(f"{origin}: {alert.title}"),
        body=printable(f"{alert.happened}\n\nWhat to do: {alert.action}"),
        notify_type=apprise.NotifyType.WARNING,
        body_format=apprise.NotifyFormat.TEXT,
    )
    return bool(was_sent)


def send_test(urls: Sequence[str], *, sample: bool) -> Iterator[Row]:
    """Send the test alert to each address, and yield a row that says if it went, or why not."""
    for number, url in enumerate(urls, start=1):
        problem = _problem_in_address(url) or _problem_in_sending(url, sample=sample)
        yield {"address": _safe_label(number, url), "sent": problem is None, "problem": problem}


def unusable_addresses(urls: Sequence[str]) -> Iterator[str]:
    """Yield a message for each address that can never work. Nothing is sent."""
    for number, url in enumerate(urls, start=1):
        if problem := _problem_in_address(url):
            yield f"Alert address {_safe_label(number, url)} cannot work: {problem}"


def _sender(url: str) -> "Apprise | None":
    """Return None if Apprise does not accept the address."""
    import apprise

    # Its messages can quote the address.
    logging.getLogger("apprise").propagate = False
    # The default images are links to Apprise's own site.
    sender = apprise.Apprise(
        asset=apprise.AppriseAsset(app_id="feedin", image_url_mask="", image_url_logo="")
    )
    return sender if sender.add(url) else None


def _safe_label(number: int, url: str) -> str:
    """Any part but the scheme may be a token, so a host is shown only if it looks like one."""
    scheme, rest = url.split("://", 1) if "://" in url else ("", url)
    without_query = rest.partition("?")[0]
    without_login = without_query.rpartition("@")[2]
    label = f"{scheme}://" if _SCHEME.fullmatch(scheme) else ""
    if host := _HOST.match(without_login):
        label += host[0]
    return f"{number} ({label}…)"


def _known_schemes() -> list[str]:
    import apprise

    schemes: list[str] = []
    for service in apprise.Apprise().details()["schemas"]:
        schemes += service["protocols"] or ()
        schemes += service["secure_protocols"] or ()
    return schemes


def _problem_in_address(url: str) -> str | None:
    """Return why an address can never work, as far as that shows without sending."""
    sender = _sender(url)
    scheme = url.partition("://")[0].strip().lower()
    if sender is not None:
        if scheme.startswith("mailto") and not getattr(sender[0], "targets", True):
            return "it has no valid recipient after to="
        return None
    if "://" not in url:
        return "it has no scheme. A mailbox is mailtos://USER:PASSWORD@HOST?to=ADDRESS"
    if scheme == "http":
        return "a webhook starts with json://"
    if scheme == "https":
        return "a webhook starts with jsons://"
    known_schemes = _known_schemes()
    if scheme in known_schemes:
        return f"it lacks a part that Apprise needs for {scheme}://, or has one in the wrong form"
    nearest = get_close_matches(scheme, known_schemes, n=1)
    hint = f". Did you mean {nearest[0]}://?" if nearest else ""
    return f"no service has that scheme{hint}"


def _problem_in_sending(url: str, *, sample: bool) -> str | None:
    """Send the test alert, and return why it did not go.

    Apprise gives the cause only in its log, which can hold a password and so is never quoted.
    """
    import apprise

    with apprise.LogCapture(level=logging.DEBUG) as capture:  # type: ignore[no-untyped-call]
        if send(url, TEST_ALERT, sample=sample):
            return None
        log = capture.getvalue()
    if match := re.search(r"\berror=([1-5]\d\d)\b", log):
        status = int(match[1])
        is_servers_fault = status >= HTTPStatus.INTERNAL_SERVER_ERROR
        remedy = "Try again later" if is_servers_fault else "Check its path and password"
        return f"its server answered with HTTP status {status}. {remedy}"
    if re.search("Connection refused|actively refused", log):
        return "nothing listens at its host and port. Check both"
    return "its server did not take the alert. Check the host, port and password"
