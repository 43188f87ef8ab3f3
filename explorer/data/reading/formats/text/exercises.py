"""Readers for points as exercise sheets print them: in brackets, or in a transposed table.

Both forms are rewritten as an ordinary tab-separated table.
"""

import re

from explorer.data.errors import FileError, counted, listed
from explorer.data.reading.formats.numbers import is_word
from explorer.data.reading.names import axis_of

_LONGEST = 2_000_000
_NUMBER = r"[-+−–]?\s?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+|/[0-9]+)?"
_TUPLE = re.compile(
    rf"[(\[]\s*(?P<cells>{_NUMBER}(?:\s*[,;|]\s*{_NUMBER})+)\s*[)\]]"
    rf"(?:[ \t]*(?:[=:→↦,;]|->)?[ \t]*(?P<value>{_NUMBER})(?![0-9]*[.)]?\s*\(.*,))?"
)
_NUMBERING = re.compile(r"[^\W\d]_?\{?[0-9]+|^\s*\(?[0-9]+[.):]", re.MULTILINE)
_ROW = re.compile(
    r"[\s|$]*(?P<label>[^\W\d](?:[^\s,;|&=:(\[]|\([^)]*\))*(?: \([^\d)]*\))?)"
    r"[\s,;|&=:\[({]+(?P<cells>.*)"
)
_RULE = re.compile(r"[-+=|:\s]*|\s*\\(begin|end|hline|\w+rule).*")


def as_table(content: bytes) -> tuple[bytes, list[str]] | None:
    """Return a tab-separated table and notes, or None if the text is not an exercise's points."""
    if len(content) > _LONGEST or b'"' in content:
        return None
    text = content.decode()
    found = _in_brackets(text) or _transposed(text)
    if found is None:
        return None
    return "".join("\t".join(map(_plain, row)) + "\n" for row in found[0]).encode(), found[1]


def _plain(cell: str) -> str:
    cell = re.sub(r"^([-+−–])\s*", lambda sign: "+" if sign[1] == "+" else "-", cell.strip())
    fraction = re.fullmatch(r"([-+]?[0-9]{1,15})/([1-9][0-9]{0,15})", cell)
    return repr(int(fraction[1]) / int(fraction[2])) if fraction else cell


def _in_brackets(text: str) -> tuple[list[list[str]], list[str]] | None:
    if "(" not in text and "[" not in text:
        return None
    rows, others = [], []
    for line in filter(str.strip, text.splitlines()):
        found = list(_TUPLE.finditer(line))
        if not found:
            others.append(line)
        elif re.search("[0-9]", _NUMBERING.sub("", _TUPLE.sub("", line))):
            return None
        for each in found:
            cells = re.split("[;|]" if re.search("[;|]", each["cells"]) else ",", each["cells"])
            rows.append([*cells, each["value"]] if each["value"] else cells)
    if len(rows) <= len(others) or max(map(len, rows)) < 3:
        return None
    if broken := [line for line in others if re.match(rf"\s*[(\[]?\s*{_NUMBER}\s*[,;]", line)]:
        raise FileError(
            f"This line is no point in brackets, as the others are: {listed(broken, 1)}."
        )
    if short := [f"({', '.join(row)})" for row in rows if len(row) != len(rows[0])]:
        raise FileError(f"The first point has {len(rows[0])} numbers, unlike {listed(short, 3)}.")
    return rows, [f"Skipped {counted(len(others), 'line')} without a point."] if others else []


def _transposed(text: str) -> tuple[list[list[str]], list[str]] | None:
    lines = [line for line in text.split("\n", 40) if not _RULE.fullmatch(line)]
    found = [row for line in lines[:20] if (row := _ROW.fullmatch(line))]
    rows = [[row["label"].replace("$", ""), *_cells(row["cells"])] for row in found]
    rows = [row for row in rows if 2 * sum(map(is_word, map(_plain, row[1:]))) < len(row) - 1]
    named = sorted(axis.number for row in rows if (axis := axis_of(row[0])) and axis.certainty > 1)
    if len(lines) > 20 or len(rows) < 3 or named != [0, 1]:
        return None
    if len({len(row) for row in rows}) > 1:
        lengths = ", ".join(f"{row[0][:20]} has {len(row) - 1}" for row in rows)
        raise FileError(f"The table lies on its side, and its rows differ in length: {lengths}.")
    notes = ["The table lies on its side, so each column was read as a point."]
    if skipped := len(lines) - len(rows):
        notes.append(f"Skipped {counted(skipped, 'line')} of other text.")
    return [list(column) for column in zip(*rows, strict=True)], notes


def _cells(text: str) -> list[str]:
    text = re.sub(r"\\hline|[\\$]", "", text).strip(" \t|;,])}")
    if re.search(r"[\t;|&]", text):
        return re.split(r" *[\t;|&] *", text)
    return re.split(r"\s*,\s*" if ", " in text or " " not in text else r"\s+", text)
