"""One progress bar for all long work."""

import multiprocessing
import os
import sys
from collections.abc import Iterable
from typing import Any

from tqdm import tqdm


def building_site() -> bool:
    """Whether this kernel is executing a page for the website."""
    return os.environ.get("BCILIB_BUILD") == "1"


def progress(
    items: Iterable[Any], label: str, total: int | None = None, delay: float = 1
) -> Iterable[Any]:
    """A tqdm bar that appears after ``delay`` seconds, if someone is watching."""
    watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    if building_site() or not watched or multiprocessing.parent_process():
        return items
    stream = sys.stdout if "ipykernel" in sys.modules else sys.stderr
    return tqdm(items, label, total, False, stream, delay=delay)
