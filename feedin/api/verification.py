"""Checks that publications are unaltered, and that their sealed calculations give their rates."""

from collections.abc import Sequence
from pathlib import Path

from feedin.api.answer import Answer, raise_if_any
from feedin.api.arguments import File
from feedin.api.handle import WorkspaceHandle
from feedin.catalogue import Catalogue
from feedin.decisions import bundles, verifying
from feedin.errors import FeedinError
from feedin.store.publications import has_fingerprint

_MOST_DIFFERENCES_LISTED = 12


def verify(workspace: WorkspaceHandle, fingerprint: str | None = None) -> Answer:
    """Check that each publication is unaltered, and that its sealed calculation gives its rates.

    It also checks the ledger and every stored file that is in use. The notes say where today's
    code would compute a publication differently.

    Args:
        fingerprint: Check only the publication with this fingerprint, as a notice quotes it.

    Returns:
        A row for each publication, with its fingerprint and whether it is `verified`.

    Raises:
        FeedinError: If any publication fails, a stored file is damaged, or none has the
            fingerprint. In the first two cases the error's `answer` has the rows.

    Example:
        >>> _ = workspace.publish("2023Q3", accept_estimates=True)
        >>> [(row["period"], row["verified"]) for row in workspace.verify()]
        [('2023Q3', True)]
    """
    workspace.progress("Checking each file, and running each sealed calculation")
    ledger = workspace.ledger()
    home = ledger.workspace.home
    if fingerprint is not None:
        entries = [e for e in ledger.publications if has_fingerprint(e.digest, fingerprint)]
        if not entries:
            raise FeedinError(f"No publication in {home} has the fingerprint {fingerprint}.")
        return _answer_or_raise(list(verifying.verify(ledger, entries)))

    # These load DuckDB and Arrow, which `verify_bundle` does not need.
    from feedin.alerts.published import raise_code_alerts
    from feedin.ingest import rereading

    verdicts = [
        *verifying.verify(ledger, ledger.publications),
        *verifying.unrecorded_verdicts(ledger),
    ]
    notes = [f"Notice: {notice}" for notice in rereading.notices(ledger, Catalogue.load(home))]
    damaged_files = list(verifying.damaged_deliveries(ledger))
    if not damaged_files and not any(verdict.problems for verdict in verdicts):
        files = len({delivery.snapshot for delivery in ledger.live()})
        notes.append(f"The ledger and the {files} source file(s) in use match their hashes.")
    if not verdicts:
        notes.append("Nothing has been published.")
    if any(verdict.notices for verdict in verdicts):
        raise_code_alerts(ledger.workspace)
    return _answer_or_raise(verdicts, notes, damaged_files)


def verify_bundle(file: File, fingerprint: str | None = None) -> Answer:
    """Check that a publication's ZIP file is unaltered and gives its rates. It needs no workspace.

    Args:
        file: A bundle, as `Workspace.bundle` writes one.
        fingerprint: The fingerprint that the regulator's notice quotes. Without it, the check
            cannot show that the bundle is the regulator's.

    Returns:
        One row, with the publication's period and fingerprint and whether it is `verified`.

    Raises:
        FeedinError: If the file is not a bundle, is altered, or has another fingerprint.

    Example:
        >>> published = workspace.publish("2023Q3", accept_estimates=True, bundle="notice.zip")
        >>> feedin.verify_bundle("notice.zip", published[0]["fingerprint"])[0]["verified"]
        True
    """
    notes = ["A bundle cannot show whether it was later corrected or withdrawn."]
    if not fingerprint:
        notes.append("To know that it is the regulator's, add --fingerprint.")
    return _answer_or_raise([bundles.verify_bundle(Path(file), fingerprint)], notes)


def _answer_or_raise(
    verdicts: list[verifying.Verdict], notes: Sequence[str] = (), damaged_files: Sequence[str] = ()
) -> Answer:
    """Return the verdicts. Raise their problems or, if they have none, any damaged files."""
    columns = verifying.COLUMNS
    all_stand = all(verdict.state in (None, "standing") for verdict in verdicts)
    differences = [line for verdict in verdicts for line in _differences_today(verdict)]
    answer = Answer(
        [verdict.row() for verdict in verdicts],
        columns if all_stand else (*columns, "state"),
        notes=[*differences, *notes],
    )
    problems = [problem for verdict in verdicts for problem in verdict.problems]
    raise_if_any(dict.fromkeys(problems or damaged_files), answer)
    return answer


def _differences_today(verdict: verifying.Verdict) -> list[str]:
    """Return the notes of where today's code computes a publication differently."""
    if not verdict.notices:
        return []
    lines = [f"Notice: {verdict.period}-r{verdict.revision} holds, but today's code differs."]
    lines += [f"  {notice}" for notice in verdict.notices[:_MOST_DIFFERENCES_LISTED]]
    unlisted = len(verdict.notices) - _MOST_DIFFERENCES_LISTED
    if unlisted > 0:
        lines.append(f"  and {unlisted} more; --format json lists all.")
    return lines
