"""The decision paper."""

import io

import docx
import pypdf
import pytest

from feedin.errors import FeedinError
from feedin.reports.paper.contents import write_paper
from feedin.reports.paper.document import Document
from tests.programs import converted
from tests.reports.rooftop_2023q3 import period_rates, smallest_band
from tests.snapshots import empty_ledger


@pytest.fixture(scope="module")
def draft(snapshot):
    """The paper for 2023Q3, whose rates are set beside the estimate for 2023Q2."""
    with pytest.MonkeyPatch.context() as patch:
        # That estimate would be read from a workspace.
        patch.setattr("feedin.decisions.preview.load_snapshot", lambda *_: snapshot)
        content = write_paper(period_rates(snapshot), snapshot, empty_ledger(), None)
    return docx.Document(io.BytesIO(content))


def prose(paper):
    return " ".join(paragraph.text for paragraph in paper.paragraphs)


def stamp(paper):
    return paper.sections[0].header.paragraphs[-1].text


def table_with(heading, paper):
    """Return the rows, less the headings, of the first table that has such a column."""
    for table in paper.tables:
        if heading in [cell.text for cell in table.rows[0].cells]:
            return [[cell.text for cell in row.cells] for row in table.rows[1:]]
    raise AssertionError(f"No table has the column {heading}")


def write_template(path):
    template = docx.Document()
    template.sections[0].different_first_page_header_footer = True
    for text in ("Our letterhead", "{{paper}}", "Our closing words"):
        template.add_paragraph(text)
    template.save(path)
    return path


def test_a_draft_says_that_it_is_one(draft):
    assert stamp(draft).startswith("Draft")
    assert "This is a draft. Its rates are estimates" in prose(draft)
    assert "It gets its fingerprint when it is published." in prose(draft)


def test_it_gives_each_bands_rate_and_its_days(draft, snapshot):
    assert "with effect from 01 July 2023" in prose(draft)
    assert "They hold until 30 September 2023." in prose(draft)
    rates = table_with("Rate", draft)
    assert rates[0][:3] == ["0 to 20 kW", str(smallest_band(snapshot).payable), "LKR/kWh"]
    assert rates[-1][0] == "Over 500 kW"
    assert len(draft.inline_shapes) == 2


def test_the_causes_add_up_to_the_change_since_the_last_estimate(draft):
    assert "since the estimate for 2023Q2" in prose(draft)
    assert "No earlier decision was published here" in prose(draft)
    for _, then, now, *causes in table_with("Exchange rate", draft):
        assert sum(map(float, causes)) == pytest.approx(float(now) - float(then), abs=0.03)


def test_it_lists_what_the_rates_rest_on(draft):
    assert "plant factor" in prose(draft)
    assert "12-month bill yield for 10-year bond yield" in prose(draft)
    means = [(months, mean) for _, months, mean, _ in table_with("Mean", draft)]
    assert ("Jan 2023 to Mar 2023", "220.00") in means
    assert ("Jan 2023 to Mar 2023", "12.00%") in means
    parameters = [row[:5] for row in table_with("Price of", draft)]
    assert ["Plant factor", "", "16%", "", "assumed"] in parameters
    assert ["Collar lag quarters", "", "1 quarter", "", "published"] in parameters
    assert ["Base capital per kW", "0 to 20 kW", "222,200 LKR/kW", "Jan 2023", "assumed"] in (
        parameters
    )


def test_the_paper_takes_the_place_of_a_templates_placeholder(tmp_path):
    document = Document(write_template(tmp_path / "paper.docx"))
    document.text("The rates")
    document.stamp_every_page("Draft", as_warning=True)
    paper = docx.Document(io.BytesIO(document.finish("A title")))
    assert prose(paper) == "Our letterhead The rates Our closing words"
    assert paper.sections[0].first_page_header.paragraphs[-1].text.startswith("Draft")


def test_a_template_must_be_a_word_file(tmp_path):
    (tmp_path / "paper.docx").write_text("Our letterhead")
    with pytest.raises(FeedinError, match="is not a Word document"):
        Document(tmp_path / "paper.docx")


def test_a_published_paper_bears_its_fingerprint_and_is_the_next_ones_baseline(revised, tmp_path):
    revised.cli.ok("paper", "2023Q3", "--out", tmp_path / "published.docx")
    revised.cli.ok("paper", "2023Q4", "--out", tmp_path / "next.docx")
    published, following = (docx.Document(tmp_path / f"{n}.docx") for n in ("published", "next"))
    assert stamp(published).startswith("2023Q3-r1, fingerprint ")
    assert "draft" not in prose(published)
    assert table_with("Rate", published)[0][1] == f"{revised.published_rate:.2f}"
    assert "since 2023Q3-r1" in prose(following)
    assert "No earlier decision was published" not in prose(following)


def printed_pages(path):
    pages = pypdf.PdfReader(converted(path, "pdf")).pages
    return [" ".join(page.extract_text().split()) for page in pages]


@pytest.mark.slow
def test_every_printed_page_is_a_draft_until_the_rates_are_published(own, tmp_path):
    (own.home / "templates").mkdir()
    write_template(own.home / "templates" / "paper.docx")
    own.ok("publish", "2023Q2", "--accept-estimates")
    own.ok("paper", "2023Q3", "--out", tmp_path / "a.docx")
    draft = printed_pages(tmp_path / "a.docx")
    assert len(draft) > 1
    assert all("Draft" in page for page in draft)
    assert "Our letterhead" in draft[0]
    assert "Our closing words" in draft[-1]
    rate = own.json("what-if", "2023Q3")[0]["rate"]
    for phrase in (f"{rate:.2f}", "since 2023Q2-r1", "Exchange rate", "plant factor"):
        assert phrase in " ".join(draft)
    assert len(docx.Document(tmp_path / "a.docx").inline_shapes) == 2
    own.ok("publish", "2023Q3", "--accept-estimates")
    own.ok("paper", "2023Q3", "--out", tmp_path / "b.docx")
    fingerprint = own.value("SELECT DISTINCT fingerprint FROM publications WHERE period = '2023Q3'")
    for page in printed_pages(tmp_path / "b.docx"):
        assert fingerprint in page
        assert "Draft" not in page
