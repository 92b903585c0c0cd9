import pytest

from feedin import Answer, FeedinError
from feedin.api.answer import raise_if_any
from feedin.provenance import Provenance
from feedin.reports.caveats import caveats


def test_an_empty_frame_keeps_its_columns_and_notes():
    frame = Answer([], ["id", "rate"], notes=["", "Nothing was known."]).frame
    assert frame.columns.tolist() == ["id", "rate"]
    assert frame.attrs["notes"] == ["Nothing was known."]


def test_short_notes_count_the_caveats_and_keep_the_rest():
    provenance = Provenance(None, stand_ins=("ccpi for diesel", "ccpi for steel"))
    answer = Answer(notes=["First.", *caveats([provenance], listed_for="2024Q1")])
    assert answer.notes == ["First.", "Stand-ins: ccpi for diesel, ccpi for steel."]
    assert answer.short_notes(" --home x") == [
        "First.",
        "Caveats: 2 stand-ins. In full: feedin caveats 2024Q1 --home x",
    ]


def test_problems_are_raised_together_with_the_answer():
    answer = Answer([{"id": "R-1"}])
    raise_if_any([""], answer)
    with pytest.raises(FeedinError) as caught:
        raise_if_any(["Line 2 is bad.", "", "Line 3 is bad."], answer)
    assert str(caught.value) == "Line 2 is bad.\nLine 3 is bad."
    assert caught.value.answer is answer
