"""One publication as one ZIP file, which verifies with no workspace.

A bundle is someone else's file. Nothing in it is unpacked to disk, and nothing in it names a path:
its members are found by hash.
"""

import io
import re
import zipfile
import zlib
from pathlib import Path

from pydantic import ValidationError

from feedin.catalogue import Catalogue
from feedin.decisions import archive
from feedin.decisions.verifying import Verdict, Verifier
from feedin.errors import FeedinError, located
from feedin.plain_text import printable
from feedin.store import publications
from feedin.store.files import sha256
from feedin.store.ledger import Ledger, Published
from feedin.store.publications import Publication
from feedin.text_files import MAX_FILE_BYTES, read_bytes

MAX_UNPACKED_BYTES = 400 * 2**20
MAX_RECORD_BYTES = 20 * 2**20
MAX_MEMBERS = 20_000
RECORD, SEAL, CONTENTS = "publication.json", "calculation.json", "contents.txt"
_SOURCE = re.compile(r"sources/([0-9a-f]{64})(?:\.[a-z0-9]{1,7})?")


def bundle_of(ledger: Ledger, entry: Published) -> bytes:
    """The same publication always gives the same members."""
    workspace = ledger.workspace
    publication = archive.open_sealed(workspace, entry).publication
    names = {d.snapshot: d.origin for d in publication.deliveries}
    names |= {file.snapshot: file.name for file in publication.files}
    places = {digest: f"sources/{digest}{_suffix(name)}" for digest, name in names.items()}
    contents = [
        f"{publication.name}, fingerprint {publications.fingerprint(entry.digest)}",
        "Check it with: feedin verify FILE --fingerprint FINGERPRINT",
        "Take the fingerprint from the regulator's notice, not from this page.\n",
        *(f"{places[digest]}  {printable(name)}" for digest, name in names.items()),
    ]
    members = {
        CONTENTS: "\n".join(contents).encode(),
        RECORD: publications.path_of(workspace, entry.period, entry.revision).read_bytes(),
        SEAL: archive.seal_content(workspace, entry),
        **{place: workspace.read_file_snapshot(digest) for digest, place in places.items()},
    }
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as bundle:
        for name, member in members.items():
            facts = zipfile.ZipInfo(name, publication.published_at.timetuple()[:6])
            facts.external_attr = 0o644 << 16
            bundle.writestr(facts, member, zipfile.ZIP_DEFLATED)
    if content.tell() > MAX_FILE_BYTES:
        raise FeedinError(f"The bundle of {entry.name} would be too large for `verify` to take.")
    _members(content.getvalue())
    return content.getvalue()


def _suffix(name: str) -> str:
    found = re.search(r"\.(csv|tsv|txt|xlsx?|ods|html?|pdf|json|toml|parquet)\b", name.lower())
    return found[0] if found else ""


def verify_bundle(path: Path, quoted: str | None) -> Verdict:
    content = read_bytes(path)
    with located(path):
        members = _members(content)
        try:
            publication = Publication.model_validate_json(members[RECORD])
        except ValidationError:
            raise FeedinError(
                f"its {RECORD} is damaged, or is from a later feedin. Upgrade, or get a fresh copy."
            ) from None
    digest = sha256(members[RECORD])
    verdict = Verdict(publication.period, publication.revision, publications.fingerprint(digest))
    if quoted is not None and not publications.has_fingerprint(digest, quoted):
        verdict.problems.append(
            f"{path} has the fingerprint {verdict.fingerprint}, not {quoted}. It is another "
            "publication, or has been altered."
        )
    listed = {d.snapshot for d in publication.deliveries} | {f.snapshot for f in publication.files}
    for stray in sorted(members.keys() - listed - {RECORD, SEAL, CONTENTS}):
        verdict.problems.append(f"{path}: sources/{stray} is no part of the publication.")

    def snapshot(wanted: str) -> bytes:
        member = members.get(SEAL if wanted == publication.seal else wanted)
        if member is None or sha256(member) != wanted:
            raise FeedinError(f"its copy in {path} is missing or altered. Get a fresh bundle.")
        return member

    verifier = Verifier(snapshot, Catalogue.load())
    return verifier.judge(verdict, publication, lambda: members[SEAL], str(path))


def _members(content: bytes) -> dict[str, bytes]:
    """By name, or a source by its hash. Sizes are checked before anything is unpacked."""
    members: dict[str, bytes] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as bundle:
            listed = [facts for facts in bundle.infolist() if not facts.is_dir()]
            # Unpacked and packed again, it may have gained one folder around everything.
            top = next((f.filename for f in listed if f.filename.endswith(f"/{RECORD}")), RECORD)
            folder = top.removesuffix(RECORD) if re.fullmatch(rf"\w[^/\\]*/{RECORD}", top) else ""
            if len(listed) > MAX_MEMBERS or sum(f.file_size for f in listed) > MAX_UNPACKED_BYTES:
                raise FeedinError(
                    f"it is over the limit of {MAX_MEMBERS:,} files, or of "
                    f"{MAX_UNPACKED_BYTES // 2**20} MB unpacked."
                )
            for facts in listed:
                name = _name_of(facts, facts.filename.removeprefix(folder))
                if name in members:
                    raise FeedinError(f"it holds {name} twice.")
                with bundle.open(facts) as member:
                    # A false size must not lead to unpacking more than it says.
                    members[name] = member.read(facts.file_size + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise FeedinError(f"it is not a ZIP file, or is damaged ({error}).") from None
    for name in (name for name in (RECORD, SEAL) if name not in members):
        raise FeedinError(f"it has no {name}, so it is not a bundle.")
    return members


def _name_of(facts: zipfile.ZipInfo, name: str) -> str:
    source = _SOURCE.fullmatch(name)
    if not source and name not in (RECORD, SEAL, CONTENTS):
        raise FeedinError(f"it holds '{facts.filename[:80]}', which no bundle does.")
    limit = MAX_FILE_BYTES if source else MAX_RECORD_BYTES
    if facts.file_size > limit:
        raise FeedinError(f"its {facts.filename} is over the limit of {limit // 2**20} MB.")
    if facts.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FeedinError(f"its {facts.filename} is packed in a way that no bundle is.")
    return source[1] if source else name
