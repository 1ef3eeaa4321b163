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
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    in_notebook = hasattr(shell, "kernel")
    watched = in_notebook or sys.stderr.isatty()
    if building_site() or not watched or multiprocessing.parent_process():
        return items
    stream = sys.stdout if in_notebook else sys.stderr  # Jupyter paints stderr red
    return tqdm(items, label, total, False, stream, delay=delay)
