"""Where recordings are kept, and what is said when they cannot be had."""

import urllib.error
import urllib.request
from pathlib import Path

import mne


class DataUnavailableError(OSError):
    """A recording is not on disk and could not be downloaded."""


def data_folder() -> Path:
    """MNE's own data folder. It need not exist, and may be read-only."""
    return Path(mne.get_config("MNE_DATA") or "~/mne_data").expanduser()


def require_server(url: str, what: str) -> None:
    """Fail within seconds, where a download would first retry for minutes."""
    try:
        urllib.request.urlopen(urllib.request.Request(url, method="HEAD"), timeout=5)
    except urllib.error.HTTPError:
        return  # any answer shows that the server is there
    except OSError as error:
        raise unavailable(what, f"{url} cannot be reached") from error


def unavailable(what: str, cause: object) -> DataUnavailableError:
    """The one-line error for a recording that could not be fetched."""
    return DataUnavailableError(
        f"{what} is not in {data_folder()} and could not be downloaded "
        f"({' '.join(str(cause).split())}). Check the network, or set MNE_DATA to a "
        "folder that has the recording or can be written to."
    )
