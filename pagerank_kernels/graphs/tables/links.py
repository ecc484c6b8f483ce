"""Read the links of a table, once the classifier has said what it is."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ...utils import Integers, Vector
from ..arrays import first_true, to_mask
from ..build import Links
from ..ids import number_labels, number_text
from ..options import GraphInputError, ReadOptions, Remedy, quote
from . import Table, as_text, is_missing
from .classify import (
    AS_LISTS,
    DIRECTIONS,
    Roles,
    column_advice,
    column_roles,
    counts_up,
    has_one_row_a_source,
)
from .names import is_number
from .weights import MissingWeightError, NotANumberError, check_weights, parse_weights

_TOTALS = "all", "sum", "total", "totals", "grand total"


def edge_links(table: Table, options: ReadOptions, *, trust_first_row: bool = False) -> Links:
    """Read a table that has one link in each row."""
    table = _select_rows(table, options)
    roles = column_roles(table, options)
    _check_ends(table, roles, options)
    weights = None if roles.weight is None else _weights(table, roles, options)
    numbers, labels = _number_nodes(table, roles.ends, options)
    sources, targets = numbers.reshape(2, -1)
    undirected: Any = False
    if roles.direction is not None:
        kinds = pc.utf8_lower(as_text(table.columns[roles.direction]))
        both_ways = [kind for kind, goes_both_ways in DIRECTIONS.items() if goes_both_ways]
        undirected = to_mask(pc.is_in(kinds, pa.array(both_ways)))
    where = " → ".join(map(table.describe, roles.ends))
    if not any(table.names):
        where += ", no header"
    weights_from = "" if roles.weight is None else table.describe(roles.weight)
    links = Links(sources, targets, weights, len(labels), labels, undirected, where, weights_from)
    if table.lines.size and options.format != "edges":
        if not trust_first_row:
            warn_of_first_row(table, links, options)
        warn_of_unnamed_weights(table, roles, links, options)
    return links


def _select_rows(table: Table, options: ReadOptions) -> Table:
    for key, values in options.filters.items():
        k = table.position(key)
        column = as_text(table.columns[k])
        if pa.types.is_boolean(table.columns[k].type):
            values = [value.lower() for value in values]
        elif pa.types.is_floating(table.columns[k].type):
            values = [value.removesuffix(".0") for value in values]
        keep = to_mask(pc.is_in(column, pa.array(values, pa.string())))
        if keep.size and not keep.any():
            found = ", ".join(map(quote, pc.unique(column)[:6].to_pylist()))
            cause = f"no row is left: {table.describe(k)} holds {found}"
            raise GraphInputError(cause, None, {"where": ...})
        table = table.filter(keep)
    return table


def _check_ends(table: Table, roles: Roles, options: ReadOptions) -> None:
    for k in roles.ends:
        if pa.types.is_nested(table.columns[k].type):
            cause = f"{table.describe(k)} holds lists: give each link a row, as `explode` does"
            raise GraphInputError(cause)
    row = first_true(pc.or_(*(is_missing(table.columns[k]) for k in roles.ends)))
    if row is None:
        return
    cells = [as_text(column[row : row + 1])[0].as_py() for column in table.columns]
    line, is_alone = int(table.lines[row]), bool(cells[0]) and not any(cells[1:])
    remedies: list[Remedy] = []
    if row == 0 and not any(table.names):
        remedies.append({"skip_rows": line})
    if is_alone and has_one_row_a_source(table):
        remedies.append(AS_LISTS)
    if is_alone and table.delimiter:
        remedies.append({"delimiter": ...})
    text = (table.delimiter or ",").join(cells).rstrip(table.delimiter or ",")
    raise GraphInputError(f"{quote(text)} lacks a source or a target", line, *remedies)


def _weights(table: Table, roles: Roles, options: ReadOptions) -> Vector | None:
    column = table.columns[roles.weight or 0]
    if not options.columns and first_true(pc.invert(is_missing(column))) is None:
        return None
    try:
        weights = parse_weights(column, table.lines, table.delimiter, options)
    except NotANumberError as error:
        values = table.head[roles.weight or 0]
        remedies: list[Remedy] = [{"weight": None}] if any(table.names) else column_advice(table)
        if 2 * sum(map(is_number, values)) > len(values):
            remedies = []  # these are weights, and one of them is faulty
        if not any(table.names) and error.line == table.lines[0]:
            is_header = all(map(is_number, values[1:] or [""]))
            remedies.insert(0 if is_header else len(remedies), {"header": True})
        raise GraphInputError(error.cause, error.line, *remedies) from None
    except MissingWeightError as error:
        if has_one_row_a_source(table):
            raise GraphInputError(error.cause, error.line, *error.remedies, AS_LISTS) from None
        raise
    check_weights(weights, table.lines, *(table.columns[k] for k in roles.ends))
    return weights


def _number_nodes(table: Table, ends: list[int], options: ReadOptions) -> tuple[Integers, Any]:
    """Return the node numbers in these columns, one column after the other, and the labels."""
    if options.from_file:
        chunks = [chunk for k in ends for chunk in as_text(table.columns[k]).chunks]
        return number_text(pa.chunked_array(chunks, pa.string()), table.lines, options)
    values: list[Any] = []
    codes = []
    for k in ends:
        encoded = pc.dictionary_encode(table.columns[k].combine_chunks())
        codes.append(len(values) + encoded.indices.to_numpy())
        distinct = encoded.dictionary.to_pylist()
        values += map(table.objects[k].get, distinct) if k in table.objects else distinct
    numbers, labels = number_labels(values, options, sort=True)
    return numbers[np.concatenate(codes)], labels


def list_links(table: Table, options: ReadOptions) -> Links:
    """Read a table in which each row has a node, and then its targets."""
    if (row := first_true(is_missing(table.columns[0]))) is not None:
        raise GraphInputError("the row does not start with a node", int(table.lines[row]))
    columns = [as_text(column) if options.from_file else column for column in table.columns]
    rows = [[cell.as_py() for cell in row] for row in zip(*columns, strict=True)]
    cells = [(k, cell) for k, row in enumerate(rows) for cell in row[1:] if cell not in ("", None)]
    ends = [row[0] for row in rows] + [cell for _, cell in cells]
    numbers, labels = number_labels(ends, options, sort=True)
    sources = numbers[[k for k, _ in cells]]
    links = Links(sources, numbers[len(rows) :], None, len(labels), labels)
    return links._replace(ends_from="first field → the others")


def matrix_links(
    entries: tuple[Integers, Integers, Vector],
    shape: tuple[int, ...],
    rows: list[Any],
    columns: list[Any],
    options: ReadOptions,
    line: int | None = None,
) -> Links:
    """Read a matrix from the rows, columns and values of its entries, and the labels that it has.

    Where both margins have labels, rows meet columns by label, and otherwise by position.
    """
    i, j, weights = entries
    if not (rows and columns) and shape[0] != shape[1]:
        raise GraphInputError(f"the matrix must be square, not {shape[0]:,} by {shape[1]:,}", line)
    if not rows and not columns:
        return Links(i, j, weights, shape[0], None, is_matrix=True)
    rows, columns = rows or columns, columns or rows
    written = set(map(str, rows))
    if all(isinstance(c, str) and c.endswith(".0") for c in columns) and written.isdisjoint(
        columns
    ):
        columns = [label.removesuffix(".0") for label in columns]  # pandas wrote integers as floats
    numbers, labels = number_labels(rows + columns, options, sort=options.from_file)
    of_rows, of_columns = numbers[: len(rows)], numbers[len(rows) :]
    for margin in of_rows, of_columns:
        if (uses := np.bincount(margin)).max() > 1:
            raise GraphInputError(f"the label {labels[uses.argmax()]!r} is used twice", line)
    if len(labels) == numbers.size:
        options.warn("no row has the label of a column, so each is a node of its own", line)
    for last in dict.fromkeys([rows[-1], columns[-1]]):
        if str(last).casefold() in _TOTALS:
            options.warn(f"read {last!r} as a node: if it holds totals, delete them", line)
    return Links(of_rows[i], of_columns[j], weights, len(labels), labels, is_matrix=True)


# Years, dates written as 20240131, and seconds and milliseconds since 1970.
_TIMES = (1900, 2100), (19000101, 21001231), (3e8, 4.2e9), (3e11, 4.2e12)


def warn_of_first_row(table: Table, links: Links, options: ReadOptions) -> None:
    """Warn if the first link may be a header in unknown words, or a pair of counts."""
    if any(table.names) or options.skip_rows or options.header is False or options.where:
        return
    top, count = [column[0] for column in table.head], links.sources.size
    labels = [] if links.labels is None else links.labels
    source, target = links.sources[0], links.targets[0]
    if top in (["0", "1"], ["0", "1", "2"]) and table.delimiter in (",", ";") and count > 1:
        suspicion = "the names that pandas gives to columns"
    elif count <= 3:
        return
    elif isinstance(labels[source], str) and _first_link_is_isolated(links):
        suspicion = "a header, since it touches no other link"
    elif labels[target] == count - 1 and source >= links.n - 1 - (target == links.n - 1):
        suspicion = "the counts of nodes and links"
    else:
        return
    link, line = " → ".join(quote(str(labels[k])) for k in (source, target)), int(table.lines[0])
    cause = f"read {link} as a link, but it may be {suspicion}"
    options.warn(cause, line, {"skip_rows": line}, {"header": False})


def _first_link_is_isolated(links: Links) -> bool:
    """Tell whether the first link touches no other, in a graph where most links do."""
    degrees = sum(np.bincount(ends, minlength=links.n) for ends in (links.sources, links.targets))
    is_end = np.asarray(degrees) == 1
    if not (is_end[links.sources[0]] and is_end[links.targets[0]]):
        return False
    return bool(np.mean(is_end[links.sources] & is_end[links.targets]) <= 0.5)


def warn_of_unnamed_weights(table: Table, roles: Roles, links: Links, options: ReadOptions) -> None:
    """Warn if a third column without a name may hold times, or nodes, and not weights."""
    weights, line = links.weights, int(table.lines[0])
    if weights is None or roles.weight != 2 or table.names[2] or options.columns:
        return
    firsts, seconds, thirds = table.head[:3]
    if not all(thirds) or np.any(weights % 1):
        return
    keys = tuple(map(table.key, range(3)))
    if any(low <= weights.min() < weights.max() <= high for low, high in _TIMES):
        cause = "read the third column as weights, but it looks like times"
        options.warn(cause, line, {"columns": keys[:2]}, {"columns": keys})
    elif len(firsts) > 3 and has_one_row_a_source(table) and len(set(thirds)) > 1:
        remedies: list[Remedy] = []
        if counts_up(firsts) and seconds[:-1] != firsts[1:]:
            remedies.append({"columns": keys[1:]})
        rows = zip(firsts, seconds, thirds, strict=True)
        if set(thirds) <= set(firsts) and all(len(set(row)) == 3 for row in rows):
            remedies.append(AS_LISTS)
        if remedies:
            cause = "read the third column as weights, but it may hold nodes"
            options.warn(cause, line, *remedies, {"columns": keys})
