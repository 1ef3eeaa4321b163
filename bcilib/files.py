"""Where the book's own files are, and how to write a file safely."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PACKAGE = Path(__file__).parent
IN_CHECKOUT = not (_PACKAGE / "_bundle").is_dir()

#: Holds ``book/`` and ``data/``: the checkout, or the copy inside an installed wheel.
ROOT = _PACKAGE.parent if IN_CHECKOUT else _PACKAGE / "_bundle"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which becomes ``path`` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex[:8]}-{path.name}")
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
