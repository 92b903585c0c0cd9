"""Packs one publication as a ZIP file, and verifies such a file with no workspace.

A bundle is someone else's file. Nothing in it is unpacked to disk, and nothing in it names a path:
its members are found by hash.
"""

import io
import re
import zipfile
import zlib
from datetime import datetime
from pathlib import Path

from pydantic import ValidationError

from feedin.catalogue import Catalogue
from feedin.decisions import archive
from feedin.decisions.verifying import Verdict, Verifier
from feedin.errors import FeedinError, errors_prefixed
from feedin.plain_text import printable
from feedin.store import publications
from feedin.store.files import sha256
from feedin.store.ledger import Ledger, PublicationEntry
from feedin.store.publications import Publication
from feedin.text_files import MAX_FILE_BYTES, read_bytes

_MEGABYTE = 2**20
MAX_UNPACKED_BYTES = 400 * _MEGABYTE
MAX_RECORD_BYTES = 20 * _MEGABYTE
MAX_MEMBERS = 20_000

RECORD_FILE = "publication.json"
SEAL_FILE = "calculation.json"
CONTENTS_FILE = "contents.txt"
_FIXED_FILES = (RECORD_FILE, SEAL_FILE, CONTENTS_FILE)
_SOURCE_FILE = re.compile(r"sources/(?P<hash>[0-9a-f]{64})(?:\.[a-z0-9]{1,7})?")
_KNOWN_SUFFIX = re.compile(r"\.(csv|tsv|txt|xlsx?|ods|html?|pdf|json|toml|parquet)\b")
# The Unix mode rw-r--r--, in the upper two bytes, where ZIP keeps it.
_READABLE_BY_ALL = 0o644 << 16
_LONGEST_NAME_QUOTED = 80


def bundle_of(ledger: Ledger, entry: PublicationEntry) -> bytes:
    """Return the ZIP file of a publication. The same publication always gives the same members."""
    workspace = ledger.workspace
    publication = archive.open_sealed(workspace, entry).publication
    contents = [
        f"{publication.name}, fingerprint {publications.fingerprint(entry.digest)}",
        "Check it with: feedin verify FILE --fingerprint FINGERPRINT",
        "Take the fingerprint from the regulator's notice, not from this page.\n",
    ]
    sources = {}
    for digest, name in archive.source_names(publication).items():
        member_name = f"sources/{digest}{_suffix(name)}"
        contents.append(f"{member_name}  {printable(name)}")
        sources[member_name] = workspace.read_file_snapshot(digest)
    members = {
        CONTENTS_FILE: "\n".join(contents).encode(),
        RECORD_FILE: publications.path_of(workspace, entry.period, entry.revision).read_bytes(),
        SEAL_FILE: archive.read_seal(workspace, entry),
        **sources,
    }
    bundle = _pack(members, publication.published_at)
    if len(bundle) > MAX_FILE_BYTES:
        raise FeedinError(f"The bundle of {entry.name} would be too large for `verify` to take.")
    # Raises if it breaks any other limit that `verify` sets.
    _unpack(bundle)
    return bundle


def _suffix(name: str) -> str:
    match = _KNOWN_SUFFIX.search(name.lower())
    return match[0] if match else ""


def _pack(members: dict[str, bytes], modified: datetime) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as bundle:
        for name, content in members.items():
            info = zipfile.ZipInfo(name, date_time=modified.timetuple()[:6])
            info.external_attr = _READABLE_BY_ALL
            bundle.writestr(info, content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def verify_bundle(path: Path, fingerprint: str | None) -> Verdict:
    """Verify the publication in a bundle, and that it has the fingerprint, if one is given."""
    bundle = read_bytes(path)
    with errors_prefixed(path):
        members = _unpack(bundle)
        publication = _parse_publication(members[RECORD_FILE])

    digest = sha256(members[RECORD_FILE])
    verdict = Verdict(publication.period, publication.revision, publications.fingerprint(digest))
    if fingerprint is not None and not publications.has_fingerprint(digest, fingerprint):
        verdict.problems.append(
            f"{path} has the fingerprint {verdict.fingerprint}, not {fingerprint}. It is another "
            "publication, or has been altered."
        )
    expected = {*archive.source_names(publication), *_FIXED_FILES}
    for stray in sorted(members.keys() - expected):
        verdict.problems.append(f"{path}: sources/{stray} is no part of the publication.")

    def read_member(file_hash: str) -> bytes:
        content = members.get(SEAL_FILE if file_hash == publication.seal else file_hash)
        if content is None or sha256(content) != file_hash:
            raise FeedinError(f"its copy in {path} is missing or altered. Get a fresh bundle.")
        return content

    verifier = Verifier(read_member, Catalogue.load())
    verifier.fill_in(verdict, publication, read_seal=lambda: members[SEAL_FILE], path=path)
    return verdict


def _parse_publication(content: bytes) -> Publication:
    try:
        return Publication.model_validate_json(content)
    except ValidationError:
        raise FeedinError(
            f"its {RECORD_FILE} is damaged, or is from a later feedin. "
            "Upgrade, or get a fresh copy."
        ) from None


def _unpack(content: bytes) -> dict[str, bytes]:
    """Return a bundle's fixed files by name, and its sources by hash."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as bundle:
            members = _read_members(bundle)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError) as error:
        raise FeedinError(f"it is not a ZIP file, or is damaged ({error}).") from None
    for name in (RECORD_FILE, SEAL_FILE):
        if name not in members:
            raise FeedinError(f"it has no {name}, so it is not a bundle.")
    return members


def _read_members(bundle: zipfile.ZipFile) -> dict[str, bytes]:
    """Each size is checked before anything is unpacked."""
    files = [info for info in bundle.infolist() if not info.is_dir()]
    if len(files) > MAX_MEMBERS or sum(info.file_size for info in files) > MAX_UNPACKED_BYTES:
        raise FeedinError(
            f"it is over the limit of {MAX_MEMBERS:,} files, or of "
            f"{MAX_UNPACKED_BYTES // _MEGABYTE} MB unpacked."
        )
    folder = _enclosing_folder(files)
    members = {}
    for info in files:
        key = _checked_key(info, folder)
        if key in members:
            raise FeedinError(f"it holds {key} twice.")
        with bundle.open(info) as member:
            # A false size must not lead to unpacking more than it says.
            members[key] = member.read(info.file_size + 1)
    return members


def _enclosing_folder(files: list[zipfile.ZipInfo]) -> str:
    """Return the one folder that a bundle gains when it is unpacked and packed again, or ""."""
    records = [info.filename for info in files if info.filename.endswith(f"/{RECORD_FILE}")]
    if records and re.fullmatch(rf"\w[^/\\]*/{RECORD_FILE}", records[0]):
        return records[0].removesuffix(RECORD_FILE)
    return ""


def _checked_key(info: zipfile.ZipInfo, folder: str) -> str:
    """Return a member's name, or a source's hash. Refuses a file that no bundle would hold."""
    name = info.filename.removeprefix(folder)
    source = _SOURCE_FILE.fullmatch(name)
    if not source and name not in _FIXED_FILES:
        quoted_name = info.filename[:_LONGEST_NAME_QUOTED]
        raise FeedinError(f"it holds '{quoted_name}', which no bundle does.")
    limit = MAX_FILE_BYTES if source else MAX_RECORD_BYTES
    if info.file_size > limit:
        raise FeedinError(f"its {info.filename} is over the limit of {limit // _MEGABYTE} MB.")
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FeedinError(f"its {info.filename} is packed in a way that no bundle is.")
    return source["hash"] if source else name
