"""Reading a graph from a file."""

import os
import warnings
from collections.abc import Sequence

import numpy as np

from .files.reading import GraphFileError, Reading
from .graph import Graph


def read_graph(
    path: str | os.PathLike[str],
    *,
    undirected: bool = False,
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    skip_rows: int = 0,
    comments: str | None = None,
    labels: str | None = None,
    decimal: str | None = None,
    default_weight: float | None = None,
    encoding: str | None = None,
) -> Graph:
    """Read an edge list, a Matrix Market file or a SciPy ``.npz`` file.

    The file may be compressed (gz, xz, bz2) or be the one graph in a zip or tar archive. Its
    format and layout are found from its contents. The options are for the cases in which that is
    not possible, and the error message then says which one to pass.

    Parameters
    ----------
    path : str or path
        The file.
    undirected : bool
        Add the reverse of every link. Self-loops and symmetric Matrix Market files do not change.
    delimiter : str, optional
        A comma, semicolon, tab or vertical bar, or a space for any run of spaces and tabs.
    header : bool, optional
        Whether a row of column names stands above the links.
    columns : sequence, optional
        The source, the target and, if there is one, the weight: by name, or by number from 1.
    skip_rows : int
        The number of lines to ignore at the top.
    comments : str, optional
        The characters that start a comment line, or "" for none. By default, # and %.
    labels : {"integer", "text"}, optional
        By default, labels are integers if all are written as plain integers.
    decimal : {".", ","}, optional
        The decimal mark of the weights.
    default_weight : float, optional
        The weight of a link that has none, in a file where others have.
    encoding : str, optional
        The encoding of the text, such as "cp1251".

    Returns
    -------
    Graph
        Its nodes are in ascending order of label.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous or too large. The message names the line.

    Warns
    -----
    UserWarning
        If a part of the file was left out, or something had to be assumed.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the name of a file, not a {type(path).__name__}")
    reading = Reading(
        undirected,
        delimiter,
        header,
        columns,
        skip_rows,
        comments,
        labels,
        decimal,
        default_weight,
        encoding,
    )
    try:
        graph = _read(path, reading)
    except GraphFileError as error:
        error.path = os.fspath(path)
        raise error.with_traceback(None) from None  # the fault is in the file, not in the stages
    for warning in reading.warnings:
        warning.path = os.fspath(path)
        warnings.warn(warning, stacklevel=2)
    return graph


def _read(path: str | os.PathLike[str], reading: Reading) -> Graph:
    # These load pyarrow, which `import pagerank_kernels` should not wait for.
    from .files.decode import decode
    from .files.edge_list import read_edge_list
    from .files.matrix_market import is_matrix_market, read_matrix_market
    from .files.npz import read_npz
    from .files.unpack import is_zip, unpack

    data = unpack(path)
    if is_zip(data):
        links = read_npz(data)
    else:
        data = decode(data, reading)
        is_matrix = is_matrix_market(data, os.fspath(path), reading)
        links = (read_matrix_market if is_matrix else read_edge_list)(data, reading)
    del data
    sources, targets, weights = links.sources, links.targets, links.weights
    if reading.undirected or links.symmetric:
        proper = sources != targets
        sources, targets = np.append(sources, targets[proper]), np.append(targets, sources[proper])
        weights = None if weights is None else np.append(weights, weights[proper])
    try:
        return Graph.from_links(sources, targets, weights, n=links.n, labels=links.labels)
    except ValueError as error:
        raise GraphFileError(str(error)) from None
