"""Edge lists: a source, a target and perhaps a weight on each line."""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..._types import Integers, Vector
from ..graph import Labels
from .fields import Rows, blocks, first, flags
from .header import link_columns
from .layout import Layout, find_layout
from .limits import check_size
from .nodes import number_nodes
from .reading import GraphFileError, Reading, shown
from .weights import NotANumberError, check_weights, parse_weights


class Links(NamedTuple):
    """What a file says, whatever its format."""

    sources: Integers
    targets: Integers
    weights: Vector | None
    n: int
    labels: Labels | None
    symmetric: bool = False  # whether each link stands for its reverse too


class Claim(NamedTuple):
    """SNAP's comment ``# Nodes: 5 Edges: 7``."""

    line: int
    nodes: int
    links: int | None


def read_edge_list(text: bytes, reading: Reading) -> Links:
    layout = find_layout(text, reading)
    claim = _read_preamble(layout, reading)
    check_size(size=len(text), links=text.count(b"\n") * (1 + reading.undirected))
    lines, (sources, targets, *rest), doubtful = _read_columns(text, layout, reading)
    weights = None
    if rest and (reading.columns or first(pc.not_equal(rest[0], "")) is not None):
        try:
            weights = parse_weights(rest[0], lines, layout.delimiter, reading)
        except NotANumberError as error:
            fixes: list[tuple[str, Any]] = [("columns", tuple(k + 1 for k in layout.columns[:2]))]
            if layout.header is None and error.line == lines[0]:
                fixes += [("header", True), ("skip_rows", error.line), ("delimiter", ...)]
            raise GraphFileError(error.cause, error.line, *fixes) from None
        check_weights(weights, lines, sources, targets)
    ends = pa.chunked_array(sources.chunks + targets.chunks, pa.string())
    numbers, labels = number_nodes(ends, lines, reading)
    if isinstance(labels, list) or not lines.size:
        _check_guesses(layout, doubtful, labels, reading)
    if lines.size > 3 and not (
        layout.header or claim or reading.skip_rows or reading.header is False
    ):
        _report_odd_start(numbers, labels, lines, reading)
    if claim:
        numbers, labels = _honour(claim, numbers, labels, reading)
    n = len(labels)
    if n == 0:
        reading.warn("holds no links")
    if n == 0 or (labels[0] == 0 and labels[-1] == n - 1):
        labels = None
    return Links(numbers[: lines.size], numbers[lines.size :], weights, n, labels)


def _read_columns(
    text: bytes, layout: Layout, reading: Reading
) -> tuple[Integers, list[pa.ChunkedArray], tuple[int, str] | None]:
    """The line of each link, the columns, and the first comment that has the shape of a link."""
    lines, parts, doubtful = [], [], None
    for rows, comments in blocks(text, layout.first_line, layout.delimiter, reading.markers):
        if layout.header and layout.guessed:
            rows = _without_repeats(rows, layout.header.fields, layout.columns[:2])
        parts.append([rows.column(k) for k in layout.columns])
        lines.append(rows.lines)
        _check_shape(rows, parts[-1], layout, top=not any(map(len, lines[:-1])))
        doubtful = doubtful or _link_among(comments, rows)
    columns = [pa.chunked_array(chunks, pa.string()) for chunks in zip(*parts, strict=True)]
    return np.concatenate(lines), columns, doubtful


def _without_repeats(rows: Rows, names: list[str], ends: list[int]) -> Rows:
    """Files that were joined end to end repeat their header."""
    if first(pc.equal(rows.fields, names[ends[0]])) is None:
        return rows
    return rows.where(~flags(pc.and_(*(pc.equal(rows.column(k), names[k]) for k in ends))))


def _check_shape(rows: Rows, columns: list[pa.Array], layout: Layout, top: bool) -> None:
    short = flags(pc.or_(pc.equal(columns[0], ""), pc.equal(columns[1], "")))
    wrong = short | (rows.widths > (layout.width or np.inf))
    if not wrong.any():
        return
    k = int(wrong.argmax())
    line, width = int(rows.lines[k]), int(rows.widths[k])
    row = shown(layout.delimiter.join(rows.fields[rows.starts[k] :][:width].to_pylist()))
    fixes: list[tuple[str, Any]] = [] if short[k] and width > 1 else [("delimiter", ...)]
    if top and k == 0 and layout.header is None:
        fixes.append(("skip_rows", line))
    if short[k]:
        raise GraphFileError(f"{row} lacks a source or a target", line, *fixes)
    cause = f"{row} has {width} fields, which is too many; quote a field that holds the delimiter"
    raise GraphFileError(cause, line, ("columns", ...), *fixes)


def _link_among(comments: Rows, rows: Rows) -> tuple[int, str] | None:
    widths = np.unique(rows.widths) if comments.lines.size and rows.lines.size else [2, 3]
    alike = comments.where(np.isin(comments.widths, widths))
    for line, start, width in zip(alike.lines, alike.starts, alike.widths, strict=True):
        marked, *others = alike.fields[start:][:width].to_pylist()
        if not link_columns([marked[1:], *others]):
            return int(line), marked
    return None


def _check_guesses(
    layout: Layout, doubtful: tuple[int, str] | None, labels: Any, reading: Reading
) -> None:
    """Among text labels, what passed for a comment or a header may have been a link."""
    if doubtful and reading.comments is None:
        line, label = doubtful
        cause = f"{shown(label)} may be a label or start a comment"
        raise GraphFileError(cause, line, ("comments", ""), ("comments", label[0]))
    header = layout.header
    if header and layout.guessed and len(header.fields) == 2 and len(labels):
        for name in filter(labels.__contains__, header.fields):
            cause = f"{shown(header.text)} looks like a header, but {name!r} is also a node"
            raise GraphFileError(cause, header.line, ("header", True), ("header", False))


def _report_odd_start(numbers: Integers, labels: Any, lines: Integers, reading: Reading) -> None:
    """Warn if the first link looks like a header in unknown words, or like a pair of counts."""
    source, target = ends = numbers[:: lines.size]
    if isinstance(labels, list):
        uses = np.bincount(numbers)
        if uses[ends].max() > 1 or np.count_nonzero(uses[numbers].reshape(2, -1).max(0) == 1) > 1:
            return
        suspicion = "a header, since it alone touches no other link"
    elif source == len(labels) - 1 and labels[target] == lines.size - 1:
        suspicion = "the counts of nodes and links"
    else:
        return
    link = " → ".join(shown(str(labels[k])) for k in (source, target))
    fixes = ("skip_rows", int(lines[0])), ("header", False)
    reading.warn(f"read {link} as a link, but it may be {suspicion}", int(lines[0]), *fixes)


def _read_preamble(layout: Layout, reading: Reading) -> Claim | None:
    claim = None
    for line, comment in layout.preamble:
        if re.match(r"#\s*undirected graph|%\s*sym\b", comment, re.I) and not reading.undirected:
            cause = "the file calls the graph undirected, but each link was read one way"
            reading.warn(cause, line, ("undirected", True))
        counts = r"#\s*nodes:\s*(\d{1,99})(?:\s+edges:\s*(\d{1,99}))?[\s,;]*"
        if found := re.fullmatch(counts, comment, re.I):
            claim = Claim(line, int(found[1]), None if found[2] is None else int(found[2]))
            check_size(nodes=claim.nodes, links=claim.links or 0, line=line)
    return claim


def _honour(claim: Claim, numbers: Integers, labels: Any, reading: Reading) -> tuple[Integers, Any]:
    """Add the nodes without links that the header counts, if it is clear which ids they have."""
    links = numbers.size // 2
    if claim.links in (links, None):
        if claim.nodes == len(labels):
            return numbers, labels
        if isinstance(labels, np.ndarray):
            for base in 0, 1:
                if np.all((base <= labels) & (labels < base + claim.nodes)):
                    positions = (labels - base).astype(np.uint32)
                    return positions[numbers], np.arange(base, base + claim.nodes)
    stated = f"{claim.nodes:,} nodes" + (
        "" if claim.links is None else f" and {claim.links:,} links"
    )
    cause = f"the header counts {stated}, but there are {len(labels):,} nodes and {links:,} links"
    reading.warn(cause, claim.line, ("skip_rows", claim.line))
    return numbers, labels
