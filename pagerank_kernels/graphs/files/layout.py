"""Finding where the links of an edge list begin, and which column is which."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from .decode import numbered_lines
from .delimiter import find_delimiter, is_number
from .fields import split_line
from .header import link_columns, role
from .reading import GraphFileError, Reading, shown

SAMPLE = 200  # rows that decide the layout
TITLE = 20  # rows that may stand above a header

_EITHER = ("header", True), ("header", False)
_OTHER_FORMATS = {
    "XML or HTML": r"<(\?xml|!doctype|html\b|graphml|gexf)",
    "JSON": r'[\[{]\s*($|[\[{]|"[^"]*"\s*:)',
    "Pajek": r"\*vertices\s",
    "DOT or GML": r"(strict\s+)?(di)?graph\b[^,;]*[\[{]",
}


class Row(NamedTuple):
    line: int
    text: str
    fields: list[str]


@dataclass
class Layout:
    delimiter: str
    first_line: int  # that of the first link
    columns: list[int]  # the positions of the source, the target and perhaps the weight
    width: int | None  # the most fields that a row may have
    header: Row | None
    guessed: bool  # whether the header was taken for one because of its words alone
    preamble: list[tuple[int, str]]  # the comments above the first link


def find_layout(text: bytes, reading: Reading) -> Layout:
    comments: list[tuple[int, str]] = []
    sample: list[tuple[int, str]] = []
    delimiter, top = reading.delimiter, reading.skip_rows
    for number, line in numbered_lines(text):
        if number <= reading.skip_rows:
            continue
        if not sample and (declared := re.fullmatch(r'"?sep=([\t,;|])"?', line, re.I)):
            delimiter, top = delimiter or declared[1], number
        elif line.lstrip().startswith(reading.markers):
            comments.append((number, line.lstrip()))
        elif line.strip('\t ,;"'):
            sample.append((number, line))
            if len(sample) == SAMPLE:
                break
    if not sample:
        delimiter = delimiter or find_delimiter(comments[-SAMPLE:])
        return Layout(delimiter, top + 1, [0, 1, 2], 3, None, False, comments)
    for name, opening in _OTHER_FORMATS.items():
        if reading.delimiter is None and re.match(opening, sample[0][1], re.I):
            cause = f"this looks like {name}, not an edge list"
            raise GraphFileError(cause, sample[0][0], ("delimiter", ...))
    delimiter = delimiter or find_delimiter(sample)
    rows = [Row(number, line, split_line(line, delimiter) or []) for number, line in sample]
    start, header = _find_header(rows, reading)
    first_line = rows[start - 1].line + 1 if start else top + 1
    body = rows[start:]
    preamble = [comment for comment in comments if not body or comment[0] < body[0].line]
    guessed = bool(header and reading.header is None and link_columns(header.fields))
    if header is None and reading.header is None and preamble and body:
        header = _commented_header(*preamble[-1], delimiter, len(body[0].fields))
    columns, width = _find_columns(header, body, reading)
    return Layout(delimiter, first_line, columns, width, header, guessed, preamble)


def _find_header(rows: list[Row], reading: Reading) -> tuple[int, Row | None]:
    """The number of rows above the first link, and the header among them."""
    if reading.header is False:
        return 0, None
    wanted = {name.casefold() for name in reading.columns or () if isinstance(name, str)}
    for k, row in enumerate(rows[:TITLE]):
        names = {name.casefold() for name in row.fields}
        if wanted <= names if wanted else _heads(row, rows[k + 1 :]):
            links = [r for r in rows[:k] if len(r.fields) == len(row.fields)]
            if len(links) > 1 or any(map(_is_numeric, links)):
                cause = f"{shown(row.text)} looks like a header, but has links above it"
                raise GraphFileError(
                    cause, row.line, ("skip_rows", row.line - 1), ("header", False)
                )
            _report_titles(links, reading)
            return k + 1, row
    titles = next((k for k, row in enumerate(rows) if not _is_title(row)), 0)
    if reading.header or wanted:
        return titles + 1, rows[titles]
    words = next((k for k, row in enumerate(rows[:TITLE]) if _has_numeric_end(row)), 0)
    few = max(titles + 1, min(3, len(rows) - words))
    if 0 < words <= few and all(map(_is_numeric, rows[words:])):  # words above a table of numbers
        last = rows[words - 1]
        if len(last.fields) != len(rows[words].fields):
            _report_titles(rows[:words], reading)
            return words, None
        _report_titles([row for row in rows[: words - 1] if not _is_title(row)], reading)
        reading.warn(f"took {shown(last.text)} for a header", last.line, *_EITHER)
        return words, last
    top, below = rows[titles], rows[titles + 1 :]
    if len(top.fields) == 3 and role(top.fields[2]) == "weight":
        return titles + 1, top
    if below and _is_generic(top) and not any(role(f) for r in below for f in r.fields[:2]):
        raise GraphFileError(f"{shown(top.text)} may be a header or a link", top.line, *_EITHER)
    _report_titles(rows[:titles], reading)
    return titles, None


def _heads(row: Row, below: list[Row]) -> bool:
    """Whether the row names the columns below it, as the title "Links from A to B" does not."""
    ends = link_columns(row.fields)
    if ends is None or not below:
        return ends is not None
    if len(below[0].fields) < len(row.fields) and link_columns(below[0].fields):
        return False
    return any(len(other.fields) > max(ends) for other in below)


def _is_title(row: Row) -> bool:
    """Whether the row is one field of several words."""
    return len(row.fields) == 1 and " " in row.fields[0] and not is_number(row.fields[0])


def _is_numeric(row: Row) -> bool:
    return len(row.fields) > 1 and all(map(is_number, row.fields[:2]))


def _has_numeric_end(row: Row) -> bool:
    ends = row.fields[:2] if len(row.fields) <= 3 else row.fields[:1]
    return any(map(is_number, ends))


def _is_generic(row: Row) -> bool:
    return len(row.fields) > 1 and all(role(name) for name in row.fields[:2])


def _report_titles(rows: list[Row], reading: Reading) -> None:
    for row in rows:
        fixes = ("skip_rows", row.line), ("header", False)
        reading.warn(f"took {shown(row.text)} for a title", row.line, *fixes)


def _commented_header(line: int, comment: str, delimiter: str, width: int) -> Row | None:
    """SNAP and numpy.savetxt name the columns in the last comment."""
    names = split_line(comment.lstrip(comment[0]).strip(), delimiter) or []
    return Row(line, comment, names) if len(names) == width and link_columns(names) else None


def _find_columns(
    header: Row | None, body: list[Row], reading: Reading
) -> tuple[list[int], int | None]:
    names = header.fields if header else []
    if reading.columns is not None:
        columns = [_position(column, header) for column in reading.columns]
        if len(set(columns)) < len(columns):
            raise GraphFileError(f"columns names a column twice: {reading.columns!r}")
        return columns, max(len(names), max(columns) + 1) if header else None
    if header is None or len(names) < 2:
        return [0, 1, 2], 3
    roles = [role(name) for name in names]
    named = [k for k, name in enumerate(names) if name]
    columns = link_columns(names) or (named[:2] if len(named) > 1 else [0, 1])
    if len(names) == 2:
        return [*columns, 2], 3
    for kind in "source", "target", "weight":
        if roles.count(kind) > 1:
            cause = f"more than one column may be the {kind}"
            raise GraphFileError(cause, header.line, ("columns", ...))
    ends = tuple(names[k] for k in columns)
    if "weight" in roles and roles.index("weight") not in columns:
        columns.append(roles.index("weight"))
    others = [k for k in named if k not in columns]
    for k in others if len(columns) == 2 else []:
        values = [row.fields[k] for row in body if len(row.fields) > k and row.fields[k]]
        if 2 * sum(map(is_number, values)) > len(values):
            cause = f"the column {shown(names[k])} may or may not hold weights"
            fixes = ("columns", (*ends, names[k])), ("columns", ends)
            raise GraphFileError(cause, header.line, *fixes)
    if others:
        cause = f"did not use the column {', '.join(shown(names[k]) for k in others[:8])}"
        reading.warn(cause, header.line, ("columns", tuple(names[k] for k in columns)))
    return columns, len(names)


def _position(column: str | int, header: Row | None) -> int:
    if isinstance(column, int):
        return column - 1
    if header is None:
        raise GraphFileError(f"the column {column!r} cannot be found by name without a header")
    names = [name.casefold() for name in header.fields]
    if (count := names.count(column.casefold())) != 1:
        cause = f"the header {shown(header.text)} has {count or 'no'} columns named {column!r}"
        raise GraphFileError(cause, header.line, ("columns", ...))
    return names.index(column.casefold())
