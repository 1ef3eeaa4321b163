"""The Sphinx side of the book: frames for sliders, folded solutions, downloads."""

import os
import re
from pathlib import Path
from typing import Any

import nbformat

from bcilib.publish.notebooks import SOLUTION_MARKS, is_chapter, plain_notebook, stub

SOLUTION_CELL = re.compile(
    r"^```\{code-cell\} ipython3\n:tags: \[solution\]\n"
    r"(?::.*\n)*\n(?P<code>(?s:.*?))^```$",
    re.MULTILINE,
)
FOLDED = """```python
{stub}```

```{{code-cell}} ipython3
:tags: [hide-input]
:mystnb: {{code_prompt_show: Show the solution, code_prompt_hide: Hide the solution}}

{solution}```"""


def fold_solutions(app: Any, docname: str, source: list[str]) -> None:
    """Show each exercise's stub, and fold its solution away below."""

    def folded(cell: re.Match[str]) -> str:
        code = cell["code"]
        return FOLDED.format(stub=stub(code), solution=SOLUTION_MARKS.sub("", code))

    source[0] = SOLUTION_CELL.sub(folded, source[0])


def finish_page(
    app: Any, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Drop Thebe's unused scripts, which log errors, and offer a chapter's notebook."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]
    source = Path(app.srcdir) / f"{page}.md"
    if is_chapter(source):
        path = Path(app.outdir) / "_sources" / f"{page}.ipynb"
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(plain_notebook(source, solutions=False), path)
        context["ipynb_source"] = f"{page}.ipynb"


def setup(app: Any) -> dict[str, Any]:
    """Register the hooks, and tell every kernel that this is the build."""
    os.environ["BCILIB_BUILD"] = "1"
    app.connect("source-read", fold_solutions)
    app.connect("html-page-context", finish_page, priority=500)
    return {"parallel_read_safe": True}
