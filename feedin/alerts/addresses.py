"""Sends to Apprise addresses, and says what is wrong with one without quoting its password."""

import logging
import re
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING

from feedin.plain_text import printable
from feedin.records import Row
from feedin.store.alert import Alert

if TYPE_CHECKING:
    from apprise import Apprise

TEST = Alert(
    kind="test",
    key="test",
    title="a test alert",
    happened="Somebody ran `feedin test-alert`, and this address works.",
    action="Nothing.",
)


def _sender(url: str) -> "Apprise | None":
    import apprise

    # Its messages can quote the address.
    logging.getLogger("apprise").propagate = False
    # The default images are links to Apprise's own site.
    sender = apprise.Apprise(
        asset=apprise.AppriseAsset(app_id="feedin", image_url_mask="", image_url_logo="")
    )
    return sender if sender.add(url) else None


def notify(url: str, alert: Alert, *, sample: bool = False) -> bool:
    import apprise

    sender = _sender(url)
    return sender is not None and bool(
        sender.notify(
            title=printable(f"feedin{' (sample data)' if sample else ''}: {alert.title}"),
            body=printable(f"{alert.happened}\n\nWhat to do: {alert.action}"),
            notify_type=apprise.NotifyType.WARNING,
            body_format=apprise.NotifyFormat.TEXT,
        )
    )


def _named(number: int, url: str) -> str:
    """Any part but the scheme may be a token, so a host is shown only if it looks like one."""
    scheme, _, rest = url.partition("://") if "://" in url else ("", "", url)
    host = re.match(r"[a-z\d-]+(\.[a-z\d-]+)+(:\d+)?(?=$|[/?])", rest.split("?")[0].split("@")[-1])
    opening = f"{scheme}://" if re.fullmatch(r"[\w+-]{1,20}", scheme) else ""
    return f"{number} ({opening}{host[0] if host else ''}…)"


def _schemes() -> list[str]:
    import apprise

    services = apprise.Apprise().details()["schemas"]
    return [n for s in services for key in ("protocols", "secure_protocols") for n in s[key] or ()]


def _fault(url: str) -> str:
    """Why it can never work, as far as that shows without sending."""
    sender, scheme = _sender(url), url.partition("://")[0].strip().lower()
    if sender is not None:
        mail = scheme.startswith("mailto") and not getattr(sender[0], "targets", True)
        return "it has no valid recipient after to=" * mail
    if "://" not in url:
        return "it has no scheme. A mailbox is mailtos://USER:PASSWORD@HOST?to=ADDRESS"
    if scheme in ("http", "https"):
        return f"a webhook starts with json{scheme[4:]}://"
    if scheme not in (known := _schemes()):
        near = "".join(f". Did you mean {n}://?" for n in get_close_matches(scheme, known, 1))
        return f"no service has that scheme{near}"
    return f"it lacks a part that Apprise needs for {scheme}://, or has one in the wrong form"


def faults(urls: Sequence[str]) -> Iterator[str]:
    for number, url in enumerate(urls, 1):
        if fault := _fault(url):
            yield f"Alert address {_named(number, url)} cannot work: {fault}"


def _fault_in_sending(url: str, sample: bool) -> str:
    """Apprise gives the cause only in its log, which can hold a password and so is never quoted."""
    import apprise

    with apprise.LogCapture(level=logging.DEBUG) as log:  # type: ignore[no-untyped-call]
        if notify(url, TEST, sample=sample):
            return ""
        said = log.getvalue()
    if status := re.search(r"\berror=([1-5]\d\d)\b", said):
        remedy = "Try again later" if status[1] >= "500" else "Check its path and password"
        return f"its server answered with HTTP status {status[1]}. {remedy}"
    if re.search("Connection refused|actively refused", said):
        return "nothing listens at its host and port. Check both"
    return "its server did not take the alert. Check the host, port and password"


def send_test(urls: Sequence[str], *, sample: bool) -> Iterator[Row]:
    for number, url in enumerate(urls, 1):
        fault = _fault(url) or _fault_in_sending(url, sample)
        yield {"address": _named(number, url), "sent": not fault, "problem": fault or None}
