"""Plain notebooks, for students and for the teacher, from the chapters' source."""

import re
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from bcilib.files import ROOT, replacing

SOLUTION = re.compile(r"^( *)### BEGIN SOLUTION\n.*?### END SOLUTION", re.M | re.S)
SOLUTION_MARKS = re.compile(r"^ *### (BEGIN|END) SOLUTION\n", re.M)
ADMONITION = re.compile(
    r"^:::\{admonition\} (?P<title>[^\n]*)\n:class: (?P<classes>[^\n]*)\n+"
    r"(?P<body>.*?)\n:::$",
    re.M | re.S,
)
EVAL = re.compile(r"\{eval\}`([^`]+)`")
CITATION = re.compile(r"\[([^\]]+)\]\(#([\w-]+)\)")
PAGE_LINK = re.compile(r"\[([^\]]+)\]\(([\w-]+)\.md\)")
HIDDEN = {"jupyter": {"source_hidden": True}}


def is_chapter(path: Path) -> bool:
    """Chapters are the pages whose names begin with a number."""
    return path.name[:2].isdigit() and path.exists()


def chapters() -> list[Path]:
    """The chapters' sources, in order."""
    return [path for path in sorted((ROOT / "book").glob("*.md")) if is_chapter(path)]


def stub(code: str) -> str:
    """An exercise's code without its solution."""
    return SOLUTION.sub(r"\1raise NotImplementedError  # your code here", code)


def write_notebooks(folder: Path, solutions: bool, force: bool) -> list[Path]:
    """Write every chapter, or nothing if a file is in the way."""
    sources = {folder / f"{source.stem}.ipynb": source for source in chapters()}
    taken = [path for path in sources if path.exists()]
    if taken and not force:
        raise FileExistsError(
            f"{taken[0]} exists, so nothing was written. Choose another folder, or "
            "overwrite with --force."
        )
    for path, source in sources.items():
        with replacing(path) as temporary:
            nbformat.write(plain_notebook(source, solutions), temporary)
    return list(sources)


def plain_notebook(source: Path, solutions: bool) -> Any:
    """A chapter with no MyST left in it. The teacher's copy is marked for nbgrader."""
    cells, cited = [], set()
    for cell in jupytext.read(source).cells:
        if cell.cell_type == "markdown":
            cited |= {key for _, key in CITATION.findall(cell.source)}
            cells += _prose(cell.source, solutions)
        else:
            cells.append(_code(cell, solutions))
    entries = _bibliography(source.with_name("bibliography.md"))
    references = [f"- {entries[key]}" for key in sorted(cited) if key in entries]
    if references:
        cells.append(new_markdown_cell("## References\n\n" + "\n".join(references)))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


def _code(cell: Any, solutions: bool) -> Any:
    tags, code = cell.metadata.get("tags", []), cell.source
    if "solution" in tags:
        name = re.findall(r"def (\w+)", code)[0]
        metadata = _nbgrader(name, solution=True) if solutions else {}
        return new_code_cell(code if solutions else stub(code), metadata=metadata)
    if solutions and (match := re.fullmatch(r"check\((\w+)\);?", code)):
        code += (
            f"\n### BEGIN HIDDEN TESTS\nassert check({match[1]})\n### END HIDDEN TESTS"
        )
        return new_code_cell(code, metadata=_nbgrader(f"{match[1]}-check", False))
    folded = {"hide-input", "remove-input", "remove-cell"} & set(tags)
    return new_code_cell(code, metadata=HIDDEN if folded else {})


def _nbgrader(name: str, solution: bool) -> dict[str, Any]:
    marks = dict(
        grade_id=name, solution=solution, grade=not solution, locked=not solution
    )
    points = {} if solution else {"points": 1}
    return {"nbgrader": marks | points | {"schema_version": 3, "task": False}}


def _prose(text: str, solutions: bool) -> list[Any]:
    """Markdown cells; a passage with a computed number becomes a folded code cell."""
    text = CITATION.sub(r"\1", text)
    text = PAGE_LINK.sub(
        lambda link: (
            f"[{link[1]}]({link[2]}.ipynb)" if link[2][0].isdigit() else link[1]
        ),
        text,
    )
    passages, done = [], 0
    for box in ADMONITION.finditer(text):
        passages += [*text[done : box.start()].split("\n\n"), _box(box, solutions)]
        done = box.end()
    cells: list[Any] = []
    for passage in filter(None, map(str.strip, passages + text[done:].split("\n\n"))):
        if EVAL.search(passage):
            cells.append(new_code_cell(_computed(passage), metadata=HIDDEN))
        elif cells and cells[-1].cell_type == "markdown":
            cells[-1].source += f"\n\n{passage}"
        else:
            cells.append(new_markdown_cell(passage))
    return cells


def _box(box: re.Match[str], solutions: bool) -> str:
    title, classes, body = box["title"], box["classes"].split(), box["body"]
    if "solution" in classes and not solutions:
        return "*Your answer here.*"
    if "dropdown" in classes:
        summary = f"<summary><b>{title}</b> (click to open)</summary>"
        return f"<details>{summary}\n\n{body}\n\n</details>"
    return "\n".join(f"> {line}" for line in [f"**{title}**", "", *body.splitlines()])


def _computed(passage: str) -> str:
    parts = EVAL.split(passage)
    lines = [
        f"    {part}," if i % 2 else f"    {part!r},"
        for i, part in enumerate(parts)
        if part
    ]
    return "\n".join(
        [
            "# Run this cell to read on.",
            "from bcilib.display import say",
            "",
            "say(",
            *lines,
            ")",
        ]
    )


def _bibliography(path: Path) -> dict[str, str]:
    text = path.read_text(encoding="utf-8") if path.exists() else ""
    return dict(re.findall(r"^\(([\w-]+)\)=\n(.+)$", text, re.M))
