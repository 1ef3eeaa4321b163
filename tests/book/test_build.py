"""What fails a build, and the book from an installed package."""

import os
import shutil
import subprocess
import sys

import pytest

from bcilib.files import ROOT
from bcilib.publish import site

HEADER = (ROOT / "book/index.md").read_text(encoding="utf-8").split("\n# ")[0]
CELL = "```{{code-cell}} ipython3\n{}\n```"


def build_page(tmp_path, body):
    root = tmp_path / "source"
    shutil.copytree(ROOT / "book/_static", root / "book/_static", dirs_exist_ok=True)
    shutil.copy(ROOT / "_config.yml", root)
    (root / "_toc.yml").write_text("format: jb-book\nroot: book/01-page\n")
    (root / "book/01-page.md").write_text(f"{HEADER}\n# A page\n\n{body}\n")
    return site.build(tmp_path / "site", "simulated", root=root)


@pytest.mark.parametrize(
    "body, cause",
    [
        (CELL.format("1 / 0"), "ZeroDivisionError"),
        (CELL.format("import warnings\nwarnings.warn('stray')"), "stderr"),
        ("{eval}`no_such_name`", "no_such_name"),
        ("[a link](nowhere.md)", "nowhere"),
    ],
    ids=["raises", "warns", "bad number", "dead link"],
)
def test_a_fault_fails_the_build_and_publishes_nothing(tmp_path, capsys, body, cause):
    assert not build_page(tmp_path, body)
    assert cause in capsys.readouterr().err and not list((tmp_path / "site").iterdir())


def test_rebuild_keeps_other_files_and_offers_binder_once_there_is_an_address(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(site, "IN_CHECKOUT", False)
    monkeypatch.delenv("GITHUB_REPOSITORY", raising=False)
    page, mine = tmp_path / "site/book/01-page.html", tmp_path / "site/CNAME"
    assert build_page(tmp_path, CELL.format("1")) and "mybinder" not in page.read_text(
        "utf-8"
    )
    mine.write_text("mine")
    monkeypatch.setenv("GITHUB_REPOSITORY", "owner/name")
    assert build_page(tmp_path, CELL.format("2"))
    assert (
        "mybinder.org/v2/gh/owner/name/main" in page.read_text("utf-8")
        and mine.exists()
    )


def test_a_folder_of_other_files_is_refused(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(FileExistsError):
        site.build(tmp_path, "simulated")


def test_a_wheel_carries_the_book(tmp_path):
    def run(*args, **env):
        command = [sys.executable, *map(str, args)]
        return subprocess.check_output(
            command, cwd=tmp_path, env=os.environ | env, text=True
        )

    run("-m", "build", "--no-isolation", "--wheel", "--outdir", tmp_path, ROOT)
    run("-m", "zipfile", "-e", next(tmp_path.glob("*.whl")), "lib")
    installed = {"PYTHONPATH": str(tmp_path / "lib")}
    assert str(tmp_path) in run(
        "-c", "from bcilib.files import ROOT; print(ROOT)", **installed
    )
    run("-m", "bcilib.cli", "notebooks", "class", **installed)
    run(
        "-m",
        "bcilib.cli",
        "book",
        "site",
        "--only",
        "claims",
        "--data",
        "simulated",
        **installed,
    )
    assert (tmp_path / "class/04-csm.ipynb").exists()
    assert "CSM raises accuracy" in (tmp_path / "site/book/claims.html").read_text(
        "utf-8"
    )
