"""The rows of a matrix against SciPy's, however the transposition divides its work."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from pagerank_kernels.structures import sparse


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(
    shape=st.tuples(st.integers(1, 70), st.integers(1, 70)),
    density=st.sampled_from([0, 0.02, 0.3, 1]),
    bucket=st.sampled_from([0, 1, 8, 100, 10**4]),
    batch=st.sampled_from([7, 10**6]),
    small=st.sampled_from([0, 0, 10**6]),
    per_entry=st.booleans(),
)
def test_rows(shape, density, bucket, batch, small, per_entry):
    rng = np.random.default_rng(0)
    columns = sp.csc_array(rng.uniform(1, 2, shape) * (rng.random(shape) < density))
    arrays = columns.indptr.astype(np.int64), columns.indices.astype(np.uint32)
    values = columns.data if per_entry else np.ones(shape[1])
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {"_BUCKET": bucket, "_BATCH": batch, "_CACHED_ENTRIES": small}.items():
            patch.setattr(sparse, name, value)
        rows = sparse.from_columns(*arrays, shape[0], values, per_entry, 0.0).rows
    truth = columns.tocsr()
    assert np.array_equal(rows.indptr, truth.indptr)
    assert np.array_equal(rows.indices, truth.indices)
    if per_entry and truth.nnz:
        assert np.array_equal(rows.values, truth.data)


def test_the_highest_column_keeps_its_number_when_no_bit_is_to_spare(monkeypatch):
    monkeypatch.setattr(sparse, "_CACHED_ENTRIES", 0)
    n = 2**20 - 1  # 20 bits for the column leave 12 for the row
    indptr = np.r_[np.zeros(n, np.int64), 2]
    rows = sparse.from_columns(indptr, np.uint32([4095, n - 1]), n, np.ones(1), False, 0.0).rows
    assert np.flatnonzero(np.diff(rows.indptr)).tolist() == [4095, n - 1]
    assert rows.indices.tolist() == [n - 1, n - 1]
