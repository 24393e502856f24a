"""An alignment as the rest of the package sees it.

Each cell is the set of bases that it may be, as bits: A = 1, C = 2, G = 4, T = 8. So R is 5, and missing data is 15.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from coalmc.arrays import Bytes
from coalmc.errors import Notice

MISSING = 15
LETTERS = "-ACMGRSVTWYHKDBN"  # The IUPAC letter of each mask.
_LETTER_OF_MASK = LETTERS.encode().ljust(256, b"-")


@dataclass(frozen=True, eq=False)
class Alignment:
    """A name and a row of masks for each sequence, and where they came from."""

    names: tuple[str, ...]
    masks: Bytes
    source: str = "alignment"
    sha256: str | None = None
    format: str | None = None
    encoding: str | None = None
    notices: tuple[Notice, ...] = ()

    @property
    def sequences(self) -> int:
        return len(self.names)

    @property
    def sites(self) -> int:
        return int(self.masks.shape[1])

    def letters(self, row: int) -> str:
        """One sequence in IUPAC letters, with N for missing data."""
        return bytes(self.masks[row].tobytes()).translate(_LETTER_OF_MASK).decode()

    def to_dict(self) -> dict[str, str]:
        return {name: self.letters(row) for row, name in enumerate(self.names)}

    def select(self, rows: Sequence[int]) -> "Alignment":
        """These rows alone, in this order."""
        return replace(self, names=tuple(self.names[row] for row in rows), masks=self.masks[np.asarray(rows)])
