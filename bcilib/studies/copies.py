"""Which copy of each data set a study ran on."""

import hashlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import mne

from bcilib.datasets import competitions, eegmmidb

TASKS = {"physionet": "left-right", "physionet-fists-feet": "fists-feet"}


def files(dataset: str, subject: int) -> list[Path]:
    """Where a subject's recordings are kept, whether or not they are there."""
    if dataset in TASKS:
        return eegmmidb.run_files(subject, TASKS[dataset])
    sessions = range(1, competitions.SOURCES[dataset].n_sessions + 1)
    return [competitions.kept_file(dataset, subject, session) for session in sessions]


def on_disk(dataset: str, subject: int) -> bool:
    """Whether a subject can be read without a download."""
    return all(path.exists() for path in files(dataset, subject))


def download(dataset: str, subject: int) -> None:
    """Fetch whatever is missing of one subject."""
    if dataset in TASKS:
        eegmmidb.download(subject, TASKS[dataset])
        return
    for session in range(1, competitions.SOURCES[dataset].n_sessions + 1):
        competitions.download(dataset, subject, session)


def describe(dataset: str, subjects: Iterable[int]) -> dict[str, Any]:
    """The copy's own description, and a checksum for each subject on disk."""
    present = [subject for subject in subjects if on_disk(dataset, subject)]
    checksums = {}
    for subject in present:
        digest = hashlib.sha256()
        for path in files(dataset, subject):
            digest.update(path.read_bytes())
        checksums[str(subject)] = digest.hexdigest()[:12]
    copy = eegmmidb.DESCRIPTION
    if dataset not in TASKS and present:
        info = mne.io.read_info(files(dataset, present[0])[0], verbose="error")
        copy = info["description"]
    return {"copy": copy, "checksums": checksums}
