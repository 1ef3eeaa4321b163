"""Stored studies: tidy CSV tables, and a JSON that says how they were made."""

import json
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from bcilib.files import ROOT, replacing

RESULTS = ROOT / "data" / "results"
FORMAT = 1


class Outcome(NamedTuple):
    """A study's tables by name ("scores", then any summaries), and its record."""

    tables: dict[str, pd.DataFrame]
    record: dict[str, Any]


def results(study: str, table: str = "scores", folder: Path = RESULTS) -> pd.DataFrame:
    """Our stored scores of a study, or one of its summaries."""
    return pd.read_csv(_table_path(folder, study, table))


def about(study: str, folder: Path = RESULTS) -> dict[str, Any]:
    """A stored study's protocol, subjects, copy of the data and package versions."""
    path = folder / f"{study}.json"
    if not path.exists():
        raise FileNotFoundError(f"No study {study!r} is stored in {folder}.")
    return json.loads(path.read_text(encoding="utf-8"))


def paper(table: str) -> pd.DataFrame:
    """Figures as a paper printed them, such as ``paper("satti2010-table1")``."""
    return pd.read_csv(ROOT / "data" / "papers" / f"{table}.csv")


def benchmark(table: str) -> pd.DataFrame:
    """Times and memory as ``make bench`` last measured them."""
    return pd.read_csv(ROOT / "data" / "benchmarks" / f"{table}.csv")


def load(study: str, folder: Path) -> Outcome:
    """Everything that ``save`` wrote."""
    record = about(study, folder)
    return Outcome(
        {name: results(study, name, folder) for name in record["tables"]}, record
    )


def save(outcome: Outcome, folder: Path) -> Path:
    """Write every file under a temporary name first, then rename them all."""
    study = outcome.record["study"]
    with ExitStack() as stack:
        record = stack.enter_context(replacing(folder / f"{study}.json"))
        record.write_text(json.dumps(outcome.record, indent=1) + "\n", encoding="utf-8")
        for name, table in outcome.tables.items():
            path = stack.enter_context(replacing(_table_path(folder, study, name)))
            table.to_csv(path, index=False, float_format="%.6g", lineterminator="\n")
    return _table_path(folder, study, "scores")


def _table_path(folder: Path, study: str, table: str) -> Path:
    return folder / (f"{study}.csv" if table == "scores" else f"{study}-{table}.csv")
