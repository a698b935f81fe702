"""Walk through a .mat file before SciPy does, which allocates whatever a header asks for."""

import math
import struct
from collections.abc import Iterator

from prefcore._storage import inflate

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _CHAR, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_IS_COMPLEX = 0x800
# SciPy makes an array of each cell, however little it holds.
_BYTES_PER_CELL = 100
# SciPy recurses in C, where too deep a nest ends the process.
_MAX_DEPTH = 200


def sizes_in_memory(data: bytes) -> Iterator[int]:
    """Yield the bytes that each part will take, before it is unpacked. Raise if one is damaged."""
    order = "<" if data[126:128] == b"IM" else ">"
    start = _HEADER_BYTES
    while start < len(data):
        kind, length = struct.unpack_from(order + "II", data, start)
        end = start + 8 + length
        if kind == _COMPRESSED:
            yield from map(len, inflate(data[start + 8 : end]))
            variable = b"".join(inflate(data[start + 8 : end]))
        else:
            variable = data[start:end]
            yield len(variable)
        yield from _Variable(variable, order).matrix()
        start = end


class _Variable:
    """The elements of one variable, taken in the order in which SciPy takes them."""

    def __init__(self, data: bytes, order: str) -> None:
        self._data, self._order, self._at = memoryview(data), order, 0

    def matrix(self, depth: int = 0) -> Iterator[int]:
        kind, length = self._tag()
        if kind != _MATRIX:
            raise ValueError("an array is missing")
        if depth > _MAX_DEPTH:
            raise ValueError("its cells or structs are nested too deeply")
        if not length and depth:
            return
        self._tag()
        flags, _ = self._tag()
        size, n_nested = self._contents(flags & 0xFF, bool(flags & _IS_COMPLEX))
        if 8 * n_nested > len(self._data) - self._at:
            raise ValueError("an array has fewer cells than it states")
        yield size + _BYTES_PER_CELL * n_nested
        for _ in range(n_nested):
            yield from self.matrix(depth + 1)

    def _contents(self, kind: int, is_complex: bool) -> tuple[int, int]:
        """Pass an array's own elements. Return its bytes beyond those, and the arrays within it."""
        if kind == _OPAQUE:
            self._skip(3)
            return 0, 1
        count = math.prod(self._counts())
        self._skip(2 if kind == _OBJECT else 1)  # Its name, and that of its class.
        if kind == _FUNCTION:
            return 0, 1
        if kind == _CELL:
            return 0, count
        if kind in (_STRUCT, _OBJECT):
            [name_length] = self._counts()
            n_fields = len(self._element()) // name_length
            return 8 * count + _BYTES_PER_CELL * n_fields, count * n_fields
        if kind == _CHAR:
            self._skip(1)
            return 4 * count, 0  # SciPy fills text that is missing with spaces.
        self._skip((3 if kind == _SPARSE else 1) + is_complex)
        return 0, 0

    def _take(self, length: int) -> memoryview:
        start, self._at = self._at, self._at + length
        if self._at > len(self._data):
            raise ValueError("an array is shorter than it states")
        return self._data[start : self._at]

    def _tag(self) -> tuple[int, ...]:
        return struct.unpack(self._order + "II", self._take(8))

    def _element(self) -> memoryview:
        kind, length = self._tag()
        if short_length := kind >> 16:
            # Up to four bytes of data take the place of the length.
            kind, content = kind & 0xFFFF, self._data[self._at - 4 : self._at][:short_length]
        else:
            content = self._take(length)
            self._at += -length % 8
        if kind not in _DATA_TYPES:
            raise ValueError("an array is of no known type")
        return content

    def _skip(self, n_elements: int) -> None:
        for _ in range(n_elements):
            self._element()

    def _counts(self) -> list[int]:
        # A shape has at most 32 numbers. Read without a sign, a negative one is far too large.
        content = self._element()[: 4 * 32]
        return [count for (count,) in struct.iter_unpack(self._order + "I", content)]
