"""Sparse matrices as `scipy.sparse.save_npz` writes them."""

import io

import numpy as np
import scipy.sparse as sp

from ..graph import as_matrix
from .edge_list import Links
from .limits import check_size
from .reading import GraphFileError
from .unpack import DAMAGE


def read_npz(data: bytes) -> Links:
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
            shape = [int(size) for size in arrays["shape"]]
        if len(shape) != 2 or shape[0] != shape[1]:
            raise GraphFileError(f"the matrix must be square, not of shape {tuple(shape)}")
        check_size(nodes=shape[0])
        matrix = as_matrix(sp.load_npz(io.BytesIO(data)), "the matrix")
        if hasattr(matrix, "check_format"):
            matrix.check_format(full_check=True)  # SciPy's conversions trust the indices
        check_size(nodes=shape[0], links=matrix.nnz)
        entries = matrix.tocoo()
    except GraphFileError:
        raise
    except (*DAMAGE, KeyError, TypeError, AttributeError, MemoryError) as error:
        cause = f"is not a graph as scipy.sparse.save_npz writes it: {error}"
        raise GraphFileError(cause) from None
    return Links(entries.row, entries.col, entries.data, shape[0], None)
