"""The sparse file behaves as a plain one."""

import io

from hypothesis import given
from hypothesis import strategies as st

from quadrom_vtk.study.file.sparse import SparseFile


@given(st.lists(st.tuples(st.integers(0, 40), st.binary(min_size=1)), min_size=1), st.data())
def test_overlapping_writes_read_and_copy_back(writes, data):
    sparse, plain, copy = SparseFile(), io.BytesIO(), io.BytesIO()
    for file in (sparse, plain):
        for offset, chunk in writes:
            file.seek(offset)
            file.write(chunk)
    sparse.copy_to(copy)
    assert copy.getvalue() == plain.getvalue()
    length = data.draw(st.integers(1, plain.seek(0, io.SEEK_END)))
    sparse.seek(-length, io.SEEK_END)
    assert sparse.read(length) == plain.getvalue()[-length:]
