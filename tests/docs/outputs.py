"""Compares the output that a page shows with the real one.

A line that holds only `...` stands for any number of lines. Inside a line, `...` stands for any
text. Spaces at the end of a line, and blank lines at either end of the output, do not count.
"""

import difflib
import re

from tests.docs.pages import ROOT

GAP = "..."
# A publication's fingerprint covers the wording of its calculation, so it often changes.
FINGERPRINT = re.compile(r"\b[0-9A-F]{4}(-[0-9A-F]{4}){4}\b")


def matches(shown, real):
    pattern = ""
    for line in _lines(shown):
        pattern += r"(?:.*\n)*?" if _is_gap(line) else _line_pattern(line) + r"\n"
    return re.fullmatch(pattern, "".join(f"{line}\n" for line in _lines(real))) is not None


def updated(shown, real):
    """Return what the page should show: the real output, shortened where `shown` is."""
    if matches(shown, real):
        return shown
    old = _lines(shown)
    new = [_with_varying_text_hidden(line, old) for line in _lines(real)]
    matcher = difflib.SequenceMatcher(None, _keys(old), _keys(new), autojunk=False)
    lines = []
    for _, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        lines += _shortened_like(old[old_start:old_end], new[new_start:new_end])
    return "".join(f"{line}\n" for line in lines)


def difference(shown, real):
    """Return a diff from the shown output to the real one, without the lines that are omitted."""
    old, new = _lines(shown), _lines(updated(shown, real))
    return "\n".join(difflib.unified_diff(old, new, "the page", "the real output", lineterm=""))


def _lines(text):
    return [line.rstrip() for line in text.rstrip().lstrip("\n").splitlines()]


def _is_gap(line):
    return line.strip() == GAP


def _line_pattern(line):
    return ".*".join(re.escape(part) for part in line.split(GAP))


def _keys(lines):
    """Return the lines without their padding, so that a table lines up with a wider one."""
    return [re.sub("─+", "─", " ".join(line.split())) for line in lines]


def _with_varying_text_hidden(real_line, shown_lines):
    for line in shown_lines:
        if GAP in line and not _is_gap(line) and re.fullmatch(_line_pattern(line), real_line):
            return line
    return FINGERPRINT.sub(GAP, real_line).replace(str(ROOT), GAP)


def _shortened_like(old, new):
    """If `old` has a gap, keep only as many of the first and last lines of `new` as it shows."""
    gaps = [index for index, line in enumerate(old) if _is_gap(line)]
    if not gaps:
        return new
    head, tail = gaps[0], len(old) - gaps[-1] - 1
    if head + tail >= len(new):
        return new
    omitted = new[head : len(new) - tail]
    lines = [*new[:head], GAP]
    # Each line that stood between two gaps is replaced by the real line that is most like it.
    for line in old[gaps[0] + 1 : gaps[-1] + 1]:
        if _is_gap(line):
            if lines[-1] != GAP:
                lines.append(GAP)
        elif closest := difflib.get_close_matches(line, omitted, n=1):
            position = omitted.index(closest[0])
            if position > 0 and lines[-1] != GAP:
                lines.append(GAP)
            lines.append(closest[0])
            omitted = omitted[position + 1 :]
    return [*lines, *new[len(new) - tail :]]
