"""Public data sets that come through MOABB, kept as MNE epochs files."""

from pathlib import Path
from typing import NamedTuple

import mne

from bcilib.datasets.preprocessing import Labelled, Window, filter_and_crop
from bcilib.datasets.storage import (
    DataUnavailableError,
    data_folder,
    require_server,
    unavailable,
)
from bcilib.files import replacing
from bcilib.filtering import Band
from bcilib.trials import check_number


class Source(NamedTuple):
    """A data set as MOABB knows it."""

    title: str
    moabb_class: str
    server: str
    n_subjects: int
    n_sessions: int
    classes: tuple[str, str]
    seconds: float  # kept from the cue on

    @property
    def moabb_folder(self) -> str:
        return "MNE-bnci-data" if "BNCI" in self.moabb_class else "MNE-gigadb-data"


HANDS = ("left_hand", "right_hand")
GRAZ = "https://lampx.tugraz.at/"
BERLIN = "https://www.bbci.de/"
GIGADB = "https://s3.ap-northeast-1.wasabisys.com/"
SOURCES = {
    "iv-2b": Source("BCI Competition IV 2b", "BNCI2014_004", GRAZ, 9, 5, HANDS, 4.0),
    "iv-2a": Source("BCI Competition IV 2a", "BNCI2014_001", GRAZ, 9, 2, HANDS, 4.0),
    "iii-iva": Source(
        "BCI Competition III IVa",
        "BNCI2003_004",
        BERLIN,
        5,
        1,
        ("feet", "right_hand"),
        3.5,
    ),
    "cho2017": Source("Cho 2017", "Cho2017", GIGADB, 52, 1, HANDS, 3.0),
}


def bci_iv_2b(
    subject: int, session: int, *, band: Band = (8.0, 30.0), window: Window = (0.5, 2.5)
) -> Labelled:
    """One session of BCI Competition IV 2b (Leeb et al. 2007): C3, Cz, C4 at 250 Hz.

    Sessions 1 and 2 had no feedback; 3 to 5 had. ``epochs.info["description"]`` says
    which copy of the data this is. The first download needs MOABB.

    Parameters
    ----------
    subject, session : int
        From 1 to 9, and from 1 to 5.
    band : (float, float) or None
        In Hz; a zero-phase filter on each 4 s trial. None does not filter.
    window : (float, float)
        Seconds from the cue, between 0 and 4.

    Returns
    -------
    epochs : mne.Epochs
    y : array of "left_hand" and "right_hand"
    """
    return _load("iv-2b", subject, session, band, window)


def bci_iv_2a(
    subject: int, session: int, *, band: Band = (8.0, 30.0), window: Window = (0.5, 2.5)
) -> Labelled:
    """Left and right hand of BCI Competition IV 2a: 144 trials, 22 channels, 250 Hz.

    There are 9 subjects and 2 sessions. Otherwise as :func:`bci_iv_2b`.
    """
    return _load("iv-2a", subject, session, band, window)


def bci_iii_iva(
    subject: int, *, band: Band = (8.0, 30.0), window: Window = (0.5, 2.5)
) -> Labelled:
    """BCI Competition III IVa: "feet" and "right_hand", 118 channels, 100 Hz.

    Subjects 1 to 5 are aa, al, av, aw and ay. MOABB gives only the trials that the
    competition labelled, not all 280. The window ends by 3.5 s. Otherwise as
    :func:`bci_iv_2b`.
    """
    return _load("iii-iva", subject, 1, band, window)


def cho2017(
    subject: int, *, band: Band = (8.0, 30.0), window: Window = (0.5, 2.5)
) -> Labelled:
    """Cho et al. 2017: left and right hand, 52 subjects, 64 channels, 512 Hz.

    The files keep the classes apart, so trials come sorted by class and not in
    recorded order: do not replay them through an online method. The window ends by
    3 s. Otherwise as :func:`bci_iv_2b`.
    """
    return _load("cho2017", subject, 1, band, window)


def kept_file(name: str, subject: int, session: int) -> Path:
    """Where a session is kept, whether or not it is there."""
    source = SOURCES[name]
    for what, number, most in (
        ("subject", subject, source.n_subjects),
        ("session", session, source.n_sessions),
    ):
        check_number(what, number, 1, whole=True)
        if number > most:
            raise ValueError(f"{source.title} has {what}s 1 to {most}, not {number}.")
    folder = name if name == "cho2017" else f"bci-{name}"
    return data_folder() / "bcilib" / folder / f"sub-{subject:02}_ses-{session}-epo.fif"


def download(name: str, subject: int, session: int) -> Path:
    """Fetch a missing session through MOABB, and keep all of that subject's."""
    path, source = kept_file(name, subject, session), SOURCES[name]
    if path.exists():
        return path
    what = f"{source.title} subject {subject}"
    if not (data_folder() / source.moabb_folder).exists():  # MOABB may have it already
        require_server(source.server, what)
    try:
        from moabb import datasets
    except ImportError as error:
        raise DataUnavailableError(
            f"{what} is not in {data_folder()}, and downloading it needs MOABB. "
            "Install it with: pip install moabb"
        ) from error
    try:
        data_folder().mkdir(parents=True, exist_ok=True)
        dataset = getattr(datasets, source.moabb_class)()
        sessions = dataset.get_data([subject])[subject]
        for number, key in enumerate(sorted(sessions), start=1):
            kept = kept_file(name, subject, number)
            if not kept.exists():
                epochs = _cut(list(sessions[key].values()), source)
                with replacing(kept) as temporary:
                    epochs.save(temporary, verbose="error")
    except (OSError, ValueError) as error:
        raise unavailable(what, error) from error
    return path


def _cut(runs: list[mne.io.BaseRaw], source: Source) -> mne.BaseEpochs:
    """Unfiltered trials from MOABB's runs, whose annotations begin at the cue."""
    event_id = {name: code for code, name in enumerate(source.classes, start=1)}
    parts = []
    for raw in runs:
        events, _ = mne.events_from_annotations(raw, event_id, verbose="error")
        last = source.seconds - 1 / raw.info["sfreq"]
        options = dict(baseline=None, picks="eeg", reject_by_annotation=False)
        with mne.use_log_level("error"):
            parts.append(
                mne.Epochs(raw, events, event_id, 0, last, **options).load_data()
            )
    epochs = mne.concatenate_epochs(parts, verbose="error")
    epochs.info["description"] = f"{source.title}, as downloaded through MOABB"
    return epochs


def _load(
    name: str, subject: int, session: int, band: Band, window: Window
) -> Labelled:
    path = download(name, subject, session)
    try:
        epochs = mne.read_epochs(path, verbose="error")
    except Exception as error:  # MNE's reader fails in many ways on a damaged file
        raise OSError(f"{path} is damaged. Delete it and try again.") from error
    return filter_and_crop(epochs, band, window)
