"""JSON that any parser reads: whatever is unknown is null, and never NaN."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np


def json_text(document: Any) -> str:
    """Strict JSON in ASCII, which is safe in any terminal, of any nest of mappings, sequences and NumPy values."""
    return json.dumps(plain(document), indent=2, allow_nan=False) + "\n"


def plain(value: Any) -> Any:
    """The same as dictionaries, lists and Python's own scalars, with None for a number that is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
