"""Whether a heading says that its figures are a series, and nothing else.

A matching word is not enough: "Steel doors" is not the steel index. Every word of a column's own
heading must be one of the series' or a neutral one, such as "monthly index". Of a title, the words
next to the series' name must be. To accept another word, add it to the series' `words` in the
catalogue.
"""

import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from feedin.catalogue import Series
from feedin.grids import dates
from feedin.grids.grid import FOOTNOTE_MARK, normalised
from feedin.grids.long_periods import year_of
from feedin.grids.month_names import MONTHS
from feedin.ingest.shapes.column import DatedColumn
from feedin.ingest.shapes.naming import matches_label

_LINKING_WORDS = "a an and as at by for from in of on per the to with"
# Words that the heading of any series may have.
_NEUTRAL_WORDS = """
    value val obs observation figure number no num amount amt level data datum series reading result
    index indice indices idx indicator point pt base rate price cost yield interest quote total all
    item wert valeur valor zins kurs preis taux prix percent percentage pct cent annum pa unit 100
    month monthly week weekly day daily year yr period end ending date close closing mid middle spot
    average avg ave mean weighted official published actual final latest new current corrected
    revised provisional prov preliminary estimate estimated historical history movement trend table
    source bulletin up
    statistic sheet column col field national general headline market nominal nsa rs lkr rupee cts
"""
# Words that point to a country and are not in the ISO list of their names.
_OTHER_COUNTRY_WORDS = r"""
    u\.?s\.?a?|american?|u\.?k|britain|british|united\ kingdom|england|e\.?u|euro(?:pe|pean|zone)
    |euro\ area|german|french|chinese|canadian|swiss|korean?|thai|federal\ reserve|gilts?|bunds?
"""
# Such as "Table 4.2:", but not the 10 of "10 year".
_LEADING_NUMBER = re.compile(
    r"^\W*(?:table|sheet|column|col|field|value|series|[a-z])? ?\d+(?:\.\d+)*\b[.:)]? *"
    r"(?![ \d.%-]|y|m|d)"
)
# Numbered footnotes, an archive's vintage, years and bases, and short codes such as q1.
_CODES_AND_YEARS = re.compile(r"\(\d+\)|\[\d+\]|_\d{8}$|(?:19|20)\d\d(?:[/-]\d+)?|\b[a-z]\d\d?\b")
_CAMEL_CASE_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_PHRASE_BREAK = re.compile(rf"[,;:|()]| - |\b(?:{'|'.join(_LINKING_WORDS.split())})\b")
_ENDS_WITH_MEASURE = re.compile(r"\b(?:index|prices?|rates?|yields?)\W*$")
_WORD = re.compile(r"[a-z]+|\d+(?:\.\d+)?|[+\u00b1\u00d7]")
# More headings than this over a column are a list of facts about it.
_MOST_HEADINGS = 3


def doubt_about_name(series: Series, column: DatedColumn) -> str | None:
    """Return why a column's figures may be something other than the series, if its words say so."""
    texts = [text for text in column.all_headings if not (dates.is_date(text) or year_of(text))]
    headings = [text for text in texts if text not in column.titles]
    to_judge = [heading for heading in headings if matches_label(series, heading)]
    if 0 < len(headings) <= _MOST_HEADINGS:
        to_judge.append(headings[-1])
    to_judge += [
        phrase for phrase in _title_phrases(column) if matches_label(series, phrase.strip())
    ]
    for text in to_judge:
        if words := unexpected_words(series, text):
            return _also_says(text, words)
    if country := _foreign_country(series, texts + column.titles):
        return f"it names another country, '{country}'"
    return None


def doubt_about_title(series: Series, column: DatedColumn) -> str | None:
    """Return the doubt, if a title over a column has another subject: "Cement price index"."""
    for phrase in _title_phrases(column):
        if _ENDS_WITH_MEASURE.search(phrase) and (words := unexpected_words(series, phrase)):
            return f"its title {_also_says(phrase, words)}"
    return None


def unexpected_words(series: Series, text: str) -> list[str]:
    """Return the words of a text that are neither the series' own nor neutral.

    Letters of other scripts are passed over, since nothing here can judge them.
    """
    text = normalised(_CAMEL_CASE_BREAK.sub(" ", text))
    text = _CODES_AND_YEARS.sub(" ", text)
    text = FOOTNOTE_MARK.sub(_blank_unless_word, text)
    text = _LEADING_NUMBER.sub("", text)
    for pattern in series.labels:
        # A pattern with a wildcard would also remove the words in between.
        if ".*" not in pattern:
            text = re.sub(pattern, " ", text.strip(), flags=re.IGNORECASE)
    expected = _expected_stems(_catalogue_texts(series))
    return [
        word
        for word in _words(text)
        if _stem(word) not in expected and not (len(word) == 1 and word.isalpha())
    ]


def _blank_unless_word(mark: re.Match[str]) -> str:
    """Drop "(a)" and "(a, b)". Keep "(usd)", which looks like a footnote mark."""
    return " " if len(mark[0]) <= len("(a)") or "," in mark[0] else mark[0]


def _catalogue_texts(series: Series) -> tuple[str, ...]:
    texts = [series.name, series.title, series.unit, series.publisher, series.links_into or ""]
    texts += series.countries
    texts += series.words
    for signature in series.signatures:
        for codes in signature.says.values():
            texts += codes
    return tuple(texts)


@cache
def _expected_stems(catalogue_texts: tuple[str, ...]) -> frozenset[str]:
    text = " ".join([_LINKING_WORDS, _NEUTRAL_WORDS, *MONTHS, *catalogue_texts])
    return frozenset(map(_stem, _words(normalised(text))))


def _words(text: str) -> list[str]:
    return _WORD.findall(re.sub(r"\b(\w)\.(\w)\b\.?", _join_initials, text))


def _join_initials(match: re.Match[str]) -> str:
    """Turn "u.s." into "us", and leave "1.5" alone."""
    first, second = match.groups()
    return match[0] if first.isdigit() else first + second


def _stem(word: str) -> str:
    """Drop a plural's s. A short word, such as "rs", keeps it."""
    return word.removesuffix("s") if len(word) > 3 else word


def _title_phrases(column: DatedColumn) -> list[str]:
    return [phrase for title in column.titles for phrase in _PHRASE_BREAK.split(normalised(title))]


def _also_says(text: str, words: Sequence[str]) -> str:
    return f"'{text.strip()[:70]}' also says '{' '.join(words[:6])}'"


def _foreign_country(series: Series, texts: Sequence[str]) -> str | None:
    """Return the first country that the texts name, unless they also name the series' own."""
    pattern = _country_pattern()
    countries = [match[0] for text in texts for match in pattern.finditer(normalised(text))]
    if not countries or not series.countries:
        return None
    for country in countries:
        # Without its last letter, "sri lankan" is the country's name.
        if not unexpected_words(series, country) or not unexpected_words(series, country[:-1]):
            return None
    return countries[0]


@cache
def _country_pattern() -> re.Pattern[str]:
    table = files("tzdata").joinpath("zoneinfo", "iso3166.tab").read_text(encoding="utf-8")
    names = re.findall(r"^[A-Z]{2}\t([\w ]+\w)", table, re.MULTILINE)
    countries = "|".join(re.escape(name.lower()) for name in names)
    return re.compile(
        rf"\b(?:{_OTHER_COUNTRY_WORDS}|(?:{countries})(?:n|i|ese|ian)?)\b", re.VERBOSE
    )
