import hashlib
import json
import zipfile

import pytest


@pytest.fixture(scope="module")
def issued(steady, tmp_path_factory):
    cli = steady.copy(tmp_path_factory.mktemp("regulator") / "workspace")
    cli.bundle = cli.home.parent / "notice.zip"
    rows = cli.json("publish", "2023Q3", "--accept-estimates", "--bundle", cli.bundle)
    cli.fingerprint = rows[0]["fingerprint"]
    return cli


def members(path):
    with zipfile.ZipFile(path) as bundle:
        return {name: bundle.read(name) for name in bundle.namelist()}


def repacked(content, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, member in content.items():
            bundle.writestr(name, member)
    return path


def test_a_lender_needs_no_workspace(issued, cli, correct_formula):
    (row,) = cli.json("verify", issued.bundle, "--fingerprint", issued.fingerprint)
    assert (row["verified"], row["agrees_today"], row["rates"]) == (True, True, 8)
    awpr = next(row for row in issued.json("deliveries") if row["series"] == "awpr")["snapshot"]
    assert hashlib.sha256(members(issued.bundle)[f"sources/{awpr}.csv"]).hexdigest() == awpr
    correct_formula()
    (row,) = cli.json("verify", issued.bundle)
    assert (row["verified"], row["agrees_today"]) == (True, False)
    assert not cli.home.exists()


def test_it_can_be_written_later_and_overwrites_nothing(issued, tmp_path):
    issued.ok("bundle", "2023Q3-r1", "--out", tmp_path / "later.zip")
    assert members(tmp_path / "later.zip") == members(issued.bundle)
    assert "exists already" in issued.fails("publish", "2023Q4", "--bundle", issued.bundle)
    assert "end in .zip" in issued.fails("bundle", "2023Q3", "--out", tmp_path / "later.tar")
    assert "is not published" in issued.fails("bundle", "2023Q4")


def test_every_member_is_checked(issued, cli, tmp_path):
    whole = members(issued.bundle)
    for name in whole.keys() - {"contents.txt"}:
        without = {other: member for other, member in whole.items() if other != name}
        for changed in (without, without | {name: whole[name] + b" "}):
            path = repacked(changed, tmp_path / "x.zip")
            assert "x.zip" in cli.fails("verify", path, "--fingerprint", issued.fingerprint)


def test_a_forged_rate_fails_without_the_fingerprint_too(issued, cli, tmp_path):
    content = members(issued.bundle)
    record = json.loads(content["publication.json"])
    record["rates"][1]["rate"] = "45.00"
    content["publication.json"] = json.dumps(record)
    assert "published as 45.00" in cli.fails("verify", repacked(content, tmp_path / "x.zip"))


@pytest.mark.parametrize(
    ("name", "member", "message"),
    [
        ("../escape.txt", b"", "which no bundle does"),
        ("sources/" + "0" * 64, b"", "no part of the publication"),
        ("calculation.json", b" " * (21 * 2**20), "over the limit"),
        ("publication.json", b"[" * 100_000, "is damaged"),
        ("publication.json", b'{"revision": ' + b"9" * 5000 + b"}", "is damaged"),
    ],
    ids=["path", "stray", "large", "deep", "long number"],
)
def test_a_foreign_file_is_refused_with_the_cause(issued, cli, tmp_path, name, member, message):
    path = repacked(members(issued.bundle) | {name: member}, tmp_path / "x.zip")
    assert message in cli.fails("verify", path)


def test_a_file_that_is_cut_short_or_is_no_zip(issued, cli, tmp_path):
    for content in (issued.bundle.read_bytes()[:-40], b"", b"Dear Sir"):
        (tmp_path / "x.zip").write_bytes(content)
        assert "not a ZIP file, or is damaged" in cli.fails("verify", tmp_path / "x.zip")


def test_a_bundle_packed_again_inside_a_folder_verifies(issued, cli, tmp_path):
    inside = {f"notice/{name}": member for name, member in members(issued.bundle).items()}
    again = repacked({"notice/": b"", **inside}, tmp_path / "again.zip")
    cli.ok("verify", again, "--fingerprint", issued.fingerprint)
