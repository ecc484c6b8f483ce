"""Finding the delimiter of an edge list from its first lines."""

import re

from .fields import split_line
from .header import link_columns
from .reading import GraphFileError, shown

_CANDIDATES = "\t;, "  # in order of precedence
_NUMBER = re.compile(r"[-+]?[.,]?[0-9][0-9.,\s]*([eE][-+]?[0-9]+)?")


def is_number(field: str) -> bool:
    return _NUMBER.fullmatch(field) is not None


def find_delimiter(sample: list[tuple[int, str]]) -> str:
    """The delimiter that reveals a header, or else that makes most lines look like links."""
    lines = [line for _, line in sample]
    # A title has spaces whatever the delimiter is, and so must not vote.
    body = next((k for k, line in enumerate(lines) if re.search(r"[\t;,]|^[0-9]", line)), 0)
    lines = lines[body:] if 2 * body <= len(lines) else lines
    for line in lines[:1]:
        for delimiter in ";,":
            if link_columns(split_line(line, delimiter) or []):
                return delimiter
    scores = {
        delimiter: [sum(v) for v in zip(*(_votes(x, delimiter) for x in lines), strict=True)]
        for delimiter in _CANDIDATES
    }
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if best == ";" and scores[","] == scores[";"]:
        number, line = sample[-1]
        cause = f"commas and semicolons both split {shown(line)} into a link"
        raise GraphFileError(cause, number, ("delimiter", ","), ("delimiter", ";"))
    return best if any(scores[best]) else " "


def _votes(line: str, delimiter: str) -> tuple[bool, bool, bool, bool]:
    """The signs that a line is split rightly, the strongest first."""
    fields = split_line(line, delimiter) or []
    ends = [field for field in fields if field][:2]
    if len(ends) < 2 or (delimiter == " " and _tabs_suffice(line, fields)):
        return False, False, False, False
    bare = [end for end in ends if f'"{end}"' not in line]
    strays = r"[,;]$" if delimiter == "\t" else r"[\t,;]"
    clean = not any(re.search(strays, end) for end in bare)
    weighted = len(fields) == 3 and is_number(fields[2]) and all(fields)
    return clean, weighted or len(fields) == 2, weighted, True


def _tabs_suffice(line: str, words: list[str]) -> bool:
    """Whether the line has tabs between its fields, and its spaces are therefore in labels."""
    fields = [field for field in split_line(line, "\t") or [] if field]
    return len(fields) > 1 and fields != words and not all(map(is_number, words))
