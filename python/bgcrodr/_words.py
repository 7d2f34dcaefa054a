"""Python's names for the core's parameters, also within messages."""
from __future__ import annotations

import re

from . import _core

NAMES = {name.lower().replace(" ", "_"): name for name in _core.names}
SCIPY_NAMES = {"rtol": "Convergence Tolerance", "atol": "Absolute Tolerance", "maxiter": "Maximum Iterations",
               "restart": "Num Blocks"}
_KEYWORDS = {name: keyword for keyword, name in (NAMES | SCIPY_NAMES).items()}


def in_pythons_words(message: str) -> str:
    message = re.sub(r" \(Ifpack2's [^)]*\)", "", message).replace("a status test", "the callback")
    return re.sub(r'"([A-Za-z ]+)"', lambda found: _KEYWORDS.get(found[1], found[0]), message)
