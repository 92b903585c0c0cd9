"""Tries the addresses that alerts are sent to."""

from feedin.alerts.addresses import send_test
from feedin.api.answer import Answer, raise_if_any
from feedin.api.handle import WorkspaceHandle
from feedin.errors import FeedinError
from feedin.store.settings import URLS_VARIABLE, Settings


def test_alert(workspace: WorkspaceHandle) -> Answer:
    """Send a test alert to each address under [alerts] in feedin.toml, or in FEEDIN_ALERT_URLS.

    Returns:
        A row for each address, which says whether it was sent.

    Raises:
        FeedinError: If no address is set, or any did not take the alert.

    Example:
        >>> workspace.test_alert()
        Traceback (most recent call last):
        feedin.errors.FeedinError: No alert address is set. ...
    """
    urls = Settings.load(workspace.path).alerts.targets
    if not urls:
        raise FeedinError(
            f"No alert address is set. Give urls under [alerts] in "
            f"{workspace.path / 'feedin.toml'}, or set {URLS_VARIABLE}."
        )
    rows = list(send_test(urls, sample=workspace.exists() and workspace.open().sample))
    problems = [
        f"Alert address {row['address']} failed: {row['problem']}" for row in rows if row["problem"]
    ]
    answer = Answer(rows, ("address", "sent"))
    raise_if_any(problems, answer)
    return answer
