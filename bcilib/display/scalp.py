"""Scalp maps that draw fast enough for a slider: nose up, left ear on the left."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import mne
import numpy as np
from matplotlib import colormaps
from scipy.interpolate import RBFInterpolator

from bcilib.datasets.preprocessing import MONTAGE
from bcilib.linalg import Array

PIXELS = 120
SHADES = colormaps["PuOr_r"].resampled(13)


def places(channels: Any) -> dict[str, Array]:
    """Electrodes with a known position, seen from above; the ears' level is near 1.

    ``channels`` is an ``mne.Info`` or a list of standard names.
    """
    if not isinstance(channels, mne.Info):
        channels = _standard(tuple(channels))
    found = {}
    for channel in channels["chs"]:
        position = channel["loc"][:3]
        if np.isfinite(position).all() and position.any():
            x, y, z = position - (0.0, 0.015, 0.04)
            down = np.arctan2(np.hypot(x, y), z) / (np.pi / 2)
            found[channel["ch_name"]] = down * np.array([x, y]) / np.hypot(x, y) / 1.15
    return found


def scalp_maps(axes: Iterable[Any], rows: Iterable[Array], channels: Any) -> None:
    """Draw each row of channel values on its own axes, scaled to its own extreme."""
    names = list(channels["ch_names"] if isinstance(channels, mne.Info) else channels)
    where = places(channels)
    known = [names.index(name) for name in where]
    xy = np.array(list(where.values()))
    spread = _interpolation(tuple(map(tuple, xy)))
    turn = np.linspace(0, 2 * np.pi, 80)
    marked = np.array([where[name] for name in ("C3", "C4") if name in where])
    for ax, row in zip(axes, rows):
        top = np.abs(row[known]).max()
        image = (spread @ row[known]).reshape(PIXELS, PIXELS)
        ax.imshow(
            image, SHADES, vmin=-top, vmax=top, extent=(-1, 1, -1, 1), origin="lower"
        )
        ax.plot(np.sin(turn), np.cos(turn), [-0.12, 0, 0.12], [1, 1.13, 1], c="k", lw=1)
        ax.plot(*xy.T, "k.", ms=1.2)
        ax.plot(*marked.reshape(-1, 2).T, "o", ms=5, mfc="none", mec="k", mew=0.9)
        ax.set(xlim=(-1.08, 1.08), ylim=(-1.08, 1.16))
        ax.set_axis_off()


@cache
def _standard(names: Sequence[str]) -> mne.Info:
    return mne.create_info(list(names), 1.0, "eeg").set_montage(MONTAGE)


@cache
def _interpolation(points: tuple[tuple[float, ...], ...]) -> Array:
    """The matrix from channel values to pixels; NaN far from every electrode."""
    xy, side = np.array(points), np.linspace(-1, 1, PIXELS)
    grid = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    kernel = "thin_plate_spline" if len(xy) > 12 else "linear"
    spread = RBFInterpolator(xy, np.eye(len(xy)), smoothing=1e-6, kernel=kernel)(grid)
    nearest = np.linalg.norm(grid[:, None] - xy, axis=-1).min(axis=1)
    spread[(np.hypot(*grid.T) > 1) | (nearest > 0.3)] = np.nan
    return spread
