"""Scrambled Sobol points: SciPy's own for a seed, without the time that it takes to import.

Any block of them can be made without those before it, so each worker makes its own.
"""

from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from feedin.model.tracing import Num

BITS = 30
_TABLE_BITS = 16


@dataclass(frozen=True)
class SobolPoints:
    """`count` consecutive points of a Sobol sequence. They must not cross a multiple of 65,536."""

    dimensions: int
    seed: int
    first: int
    count: int

    def generate(self) -> Num:
        """Return the points as shares between 0 and 1, a row for each dimension."""
        directions, table = _scrambled(self.dimensions, self.seed)
        start = self.first % 2**_TABLE_BITS
        # Point n is the exclusive or of the directions in n's Gray code.
        code = (self.first - start) ^ ((self.first - start) >> 1)
        used = [bit for bit in range(BITS) if code >> bit & 1]
        offset = np.bitwise_xor.reduce(directions[:, used], axis=1, keepdims=True)
        points: Num = (table[:, start : start + self.count] ^ offset) * 2.0**-BITS
        return points


@lru_cache(maxsize=4)
def _scrambled(dimensions: int, seed: int) -> tuple[Num, Num]:
    """Return the directions after Matousek's linear scramble, and the first 65,536 points."""
    generator = np.random.default_rng(seed).spawn(1)[0]
    shift = generator.integers(2, size=(dimensions, BITS), dtype=np.uint32) @ 2 ** np.arange(BITS)
    mixing = np.tril(generator.integers(2, size=(dimensions, BITS, BITS), dtype=np.uint32))
    places = np.arange(BITS)[::-1]
    digits = _directions(dimensions)[:, np.newaxis, :] >> places[:, np.newaxis] & 1
    directions = (2**places @ ((mixing | np.eye(BITS, dtype=int)) @ digits % 2)).astype(np.int32)
    table = shift.astype(np.int32)[:, np.newaxis]
    for bit in range(_TABLE_BITS):
        table = np.hstack([table, table[:, ::-1] ^ directions[:, bit : bit + 1]])
    return directions, table


def _directions(dimensions: int) -> Num:
    """Return each dimension's direction numbers, from Joe and Kuo's table, which SciPy ships."""
    scipy = find_spec("scipy")
    assert scipy
    path = Path(str(scipy.origin)).parent / "stats" / "_sobol_direction_numbers.npz"
    with np.load(path) as table:
        polynomials = table["poly"][:dimensions].tolist()
        firsts = table["vinit"][:dimensions].tolist()
    rows = [[1] * BITS]
    for polynomial, first in zip(polynomials[1:], firsts[1:], strict=True):
        degree = polynomial.bit_length() - 1
        row = first[:degree]
        while len(row) < BITS:
            number = row[-degree]
            for back in range(1, degree + 1):
                number ^= (polynomial >> (degree - back) & 1) * row[-back] << back
            row.append(number)
        rows.append(row)
    unshifted = np.array(rows[:dimensions], dtype=int).reshape(-1, BITS)
    directions: Num = unshifted << np.arange(BITS)[::-1]
    return directions
