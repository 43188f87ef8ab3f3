"""Delimited and whitespace text, GSLIB and GMT tables. A sample settles the layout."""

import csv
import io
import re
import warnings

import pandas as pd

from explorer.data.errors import FileError, quoted
from explorer.data.reading.formats.heading import Heading, count_numbers, find_heading, usual_width
from explorer.data.reading.formats.numbers import MISSING_WORDS, column_of, evident_marks, is_word
from explorer.data.reading.formats.packing import MAX_COLUMNS, require_table_size
from explorer.data.reading.table import Table

_SEPARATORS = ("\t", ";", "|", ",", " ")  # the last stands for any run of blanks
_COMMENT = re.compile(rb"[ \t]*(#(?![A-Z/]+[!?0]*([,;\t]|$))|>|%|!|//)")  # #N/A is a cell
_COMMENT_LINES = re.compile(rb"^" + _COMMENT.pattern + rb".*", re.MULTILINE)
_SEVERAL_NUMBERS = re.compile(r"[-+.,\deE]+([\s;|]+[-+.,\deE]+)+")
_SAMPLE_LINES, _SAMPLE_BYTES = 300, 1_000_000
_MARKERS = sorted({case(word) for word in MISSING_WORDS for case in (str, str.upper)} | {"NaN"})


def read_text(content: bytes, name: str, decimal: str | None, notes: list[str]) -> Table:
    """`content` is UTF-8, with plain newlines."""
    lines, offsets, comments = _sample(content)
    separator, heading = _gslib(lines) or _layout(lines, comments)
    rows = _split(lines[heading.start :], separator)
    width = len(heading.labels)
    require_table_size(content.count(b"\n") - len(lines) - len(comments), width)
    body = content[offsets[heading.start] :]
    if any(mark in body for mark in (b"#", b">", b"%", b"!", b"/")):
        body = _COMMENT_LINES.sub(b"", body)
    first_line = content.count(b"\n", 0, offsets[heading.start]) + 1
    _require_whole_last_row(body, separator, usual_width(rows))

    marks = {decimal} if decimal else evident_marks(cell for row in rows for cell in row)
    if not marks and (b"," not in body or (separator == "," and b'"' not in body)):
        marks = {"."}
        if separator == ";" and b"." in body:
            notes.append('Read "." as the decimal mark. If it sets off thousands, choose ",".')
    elif not marks and separator == "," and not any("," in cell for row in rows for cell in row):
        marks = {"."}
    mark = marks.pop() if len(marks) == 1 else None
    if mark == "," and not decimal:
        notes.append("Read commas as decimal marks.")
    labelled = any(len(row) >= width and is_word(row[width - 1]) for row in rows)
    ragged = separator == " " and labelled and any(len(row) != width for row in rows)
    frame = _parse(body, separator, width, mark, ragged, first_line)
    if not ragged:
        _require_even_rows(frame, body, separator, first_line)
    frame = frame.iloc[:, :width]
    if frame[0].hasnans:
        frame = frame.dropna(how="all")
    require_table_size(len(frame), width)
    contents = [column_of(frame[column], mark, forced=bool(decimal)) for column in range(width)]
    return Table(name, heading.labels, contents, (*notes, *heading.notes))


def _sample(content: bytes) -> tuple[list[str], list[int], list[str]]:
    """The first lines that hold something, where each starts, and the comments among them."""
    lines: list[str] = []
    offsets: list[int] = []
    comments: list[str] = []
    for match in re.finditer(rb"[^\n]+", content):
        line = match[0]
        if len(line) > 50 * MAX_COLUMNS:
            raise FileError(
                f"A line of the file is {len(line):,} characters long. Give one point a line."
            )
        if _COMMENT.match(line):
            comments += [line.decode()] if len(lines) < 3 and len(comments) < 1000 else []
        elif line.strip(b' \t,;|"') and not line.lower().startswith((b"sep=", b'"sep=')):
            lines.append(line.decode())
            offsets.append(match.start())
        if len(lines) == _SAMPLE_LINES or match.end() > _SAMPLE_BYTES:
            break
    return lines, offsets, comments


def _split(lines: list[str], separator: str) -> list[list[str]]:
    if separator == " ":
        lines = [line.partition(" #")[0].replace("\t", " ").strip() for line in lines]
    return [
        next(csv.reader([line], delimiter=separator, skipinitialspace=True), []) for line in lines
    ]


def _gslib(lines: list[str]) -> tuple[str, Heading] | None:
    """A title, the number of columns, and then their names, one a line."""
    for at in (1, 0):  # a title may be blank, or look like a comment
        match = len(lines) > at and re.match(r"\s*([0-9]{1,3})(\s|$)", lines[at])
        width = int(match[1]) if match else 0
        start = at + 1 + width
        names, data = lines[at + 1 : start], _split(lines[start:], " ")
        if width >= 2 and data and usual_width(data) == width == len(data[0]):
            named = all(is_word(name.split()[0]) for name in names)
            if named:
                return " ", Heading(start, [name.strip() for name in names], [])
    return None


def _layout(lines: list[str], comments: list[str]) -> tuple[str, Heading]:
    def merit(separator: str) -> tuple[bool, int]:
        rows = [row for row in _split(lines[-60:], separator) if count_numbers(row) >= 2]
        width = usual_width(rows)
        even = sum(len(row) == width for row in rows) > 0.6 * len(rows)
        lumps = any(
            is_word(c) and _SEVERAL_NUMBERS.fullmatch(c.strip()) for row in rows for c in row
        )
        clean = separator != " " and even and not lumps and width >= 3
        return clean, 0 if clean else sum(map(count_numbers, rows))

    separator = max(_SEPARATORS, key=merit)
    rows = _split(lines, separator)
    if separator == " ":  # a header may set its names apart more clearly than the rows do
        width = usual_width(rows)
        for k, line in enumerate(lines[:20]):
            for pattern in (r"\s*[,;\t]\s*", r"\s{2,}", r"\s+(?![\[(])"):
                names = re.split(pattern, line.strip())
                if len(rows[k]) != width == len(names) and all(map(is_word, names)):
                    rows[k] = names
    return separator, find_heading(rows, comments)


def _parse(
    body: bytes, separator: str, width: int, mark: str | None, ragged: bool, first_line: int
) -> pd.DataFrame:
    """With one spare column, which shows the rows that have too many cells."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            warnings.simplefilter("error", pd.errors.ParserWarning)
            return pd.read_csv(
                io.BytesIO(body),
                sep=r"\s+" if separator == " " else separator,
                names=range(width + (not ragged)),
                usecols=range(width) if ragged else None,
                index_col=False,
                skipinitialspace=True,
                comment="#" if separator == " " and b" # " in body else None,
                decimal=mark or ".",
                dtype=None if mark else str,
                keep_default_na=False,
                na_values=_MARKERS,
                low_memory=mark == ".",  # chunks of mixed kinds would hold both decimal marks
            )
    except (pd.errors.ParserError, pd.errors.ParserWarning, csv.Error) as error:
        if "EOF inside string" in str(error):
            raise FileError(
                "A quotation mark is never closed. The file may be cut short; save it again."
            ) from error
        raise _uneven(body, separator, width, first_line) from error


def _require_whole_last_row(body: bytes, separator: str, width: int) -> None:
    last = body[body.rfind(b"\n") + 1 :][: 50 * MAX_COLUMNS].decode(errors="replace")
    cells = _split([last], separator)[0]
    if count_numbers(cells) and len(cells) < width:
        raise FileError(
            f"The file is cut short: it ends in the middle of a row, {quoted(last)}. "
            "Save or download it again, or delete that row."
        )


def _require_even_rows(frame: pd.DataFrame, body: bytes, separator: str, first_line: int) -> None:
    width = frame.shape[1] - 1
    # Between blanks an empty cell leaves no trace, and the later ones slip into its place.
    slipped = separator == " " and width > 3 and frame[width - 1].hasnans
    if frame[width].notna().any() or slipped:
        refusal = _uneven(body, separator, width, first_line)
        if "Line" in str(refusal):
            raise refusal


def _uneven(body: bytes, separator: str, width: int, first_line: int) -> FileError:
    for number, line in enumerate(io.BytesIO(body), first_line):
        text = line[: 50 * MAX_COLUMNS].decode(errors="replace").rstrip("\n")
        cells = _split([text], separator)[0]
        too_many = any(cell.strip() for cell in cells[width:])
        too_few = separator == " " and 3 <= len(cells) < width
        if (too_many or too_few) and count_numbers(cells):
            advice = "Write NA for what is missing." if too_few else "Correct or quote its cells."
            return FileError(
                f"Line {number:,} has {len(cells)} cells where the others have {width}: "
                f"{quoted(text)}. {advice}"
            )
    return FileError(f"Some rows have more than the {width} cells of the others. Correct them.")
