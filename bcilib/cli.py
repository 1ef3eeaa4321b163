"""The ``bcilib`` command."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn


class Parser(argparse.ArgumentParser):
    """Reports a wrong command line in one line."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def book(args: argparse.Namespace) -> int:
    from bcilib.publish.site import build

    if not build(args.dir, args.data, args.only):
        print("bcilib: the build failed; the cause is above.", file=sys.stderr)
        return 1
    print(f"The book is built. Open {(args.dir / 'index.html').resolve().as_uri()}")
    return 0


def notebooks(args: argparse.Namespace) -> int:
    from bcilib.publish.notebooks import write_notebooks

    written = write_notebooks(args.dir, args.solutions, args.force)
    print(f"Wrote {len(written)} notebooks to {args.dir}")
    return 0


def fetch(args: argparse.Namespace) -> int:
    from bcilib.datasets.storage import data_folder
    from bcilib.display.recordings import fetch_all

    errors = fetch_all()
    if errors:
        raise errors[0]
    print(f"The chapters' recordings are in {data_folder()}")
    return 0


def reproduce(args: argparse.Namespace) -> int:
    from bcilib.studies.command import reproduce

    options = args.subjects, args.jobs, args.check, args.paper_protocol
    return 0 if reproduce(args.studies, args.out, *options) else 1


def compare(args: argparse.Namespace) -> int:
    from bcilib.display.report import compare_files

    options = tuple(args.band), tuple(args.window), args.calibration, args.report
    print(compare_files(args.source, args.target, args.classes, *options))
    return 0


def _numbers(text: str) -> list[int]:
    try:
        return [int(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected numbers like 1,2, not {text!r}"
        ) from None


def _names(text: str) -> list[str]:
    return [part.strip() for part in text.split(",")]


def parser() -> Parser:
    """The whole command line."""
    root = Parser(prog="bcilib", description="An executable textbook on adaptive BCIs.")
    commands = root.add_subparsers(required=True, metavar="COMMAND")

    def command(run: Any, text: str) -> Any:
        sub = commands.add_parser(run.__name__, help=text, description=text)
        sub.set_defaults(run=run)
        return sub.add_argument

    add = command(book, "Execute every chapter and build the website.")
    add("dir", type=Path, metavar="DIR", help="where the site goes")
    add(
        "--data",
        choices=["auto", "real", "simulated"],
        help="auto (the default) uses stand-ins for recordings that cannot be had",
    )
    add("--only", metavar="PAGE", help="preview the pages whose file name starts so")

    add = command(notebooks, "Write the chapters as plain notebooks for a class.")
    add("dir", type=Path, metavar="DIR", help="where the notebooks go")
    add("--solutions", action="store_true", help="the teacher's copy, for nbgrader")
    add("--force", action="store_true", help="overwrite notebooks that exist")

    command(fetch, "Download the recordings that the chapters use.")

    add = command(reproduce, "Run studies on real EEG and store their scores.")
    add("studies", nargs="*", metavar="STUDY", help="all of them by default")
    add("--out", type=Path, metavar="DIR", help="the folder of stored scores")
    add(
        "--jobs",
        type=int,
        default=-1,
        metavar="N",
        help="processes (default: all cores)",
    )
    add("--subjects", type=_numbers, metavar="1,2", help="test only these targets")
    add("--check", action="store_true", help="compare with the stored scores instead")
    add("--paper-protocol", action="store_true", help="a paper's own data and split")

    add = command(compare, "Score every method from one recording to another.")
    add("source", type=Path, metavar="SOURCE", help="the recording to train on")
    add("target", type=Path, metavar="TARGET", help="the recording to test on")
    add(
        "--classes", type=_names, required=True, metavar="A,B", help="the two cue names"
    )
    add(
        "--report",
        type=Path,
        metavar="FILE.html",
        help="also write a page with pictures",
    )
    pair = dict(type=float, nargs=2)
    add("--band", **pair, default=(8.0, 30.0), metavar="HZ", help="default: 8 30")
    add("--window", **pair, default=(0.5, 2.5), metavar="S", help="default: 0.5 2.5")
    add(
        "--calibration",
        type=int,
        default=10,
        metavar="N",
        help="target labels to use (10)",
    )
    return root


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. What a user can cause ends in one line and exit code 2."""
    args = parser().parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            return args.run(args)
    except (ValueError, OSError) as error:
        _say(error)
    except ModuleNotFoundError as error:
        _say(f"this needs {error.name}. Install bcilib again with its [book] extra.")
    except KeyboardInterrupt:
        _say("interrupted; no file is half-written.")
        return 130
    return 2


def _say(message: object) -> None:
    print("bcilib:", " ".join(str(message).splitlines()), file=sys.stderr)


if __name__ == "__main__":
    sys.exit(main())
