"""One look for every figure, and how a figure reaches the page."""

import base64
import io
from collections.abc import Sequence
from html import escape
from typing import Any

import matplotlib
import numpy as np
from cycler import cycler
from IPython.display import HTML, display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

# Okabe and Ito's colours for the classes; Paul Tol's for the methods.
CLASS_COLOURS = ("#0072B2", "#D55E00")
COLOURS = {
    "CSP": "#666666",
    "CSM": "#117733",
    "CALIB": "#DDAA33",
    "POOL": "#666666",
    "TRANS": "#44AA99",
    "FUSED": "#332288",
    "ACSP": "#CC6677",
    "Self-training": "#999933",
    "ASCSP": "#6699CC",
    "ASCSP + SA": "#882255",
    "CSP + SA": "#997700",
    "MA": "#AA4499",
    "MA-CA": "#AAAAAA",
    "MA-CMA": "#EE99AA",
    "Euclidean alignment": "#000000",
    "EA": "#000000",
    "Riemannian recentring": "#225555",
}
SETTINGS = ("#222222", "#44AA99", "#AA4499", "#999933", "#332288", "#CC6677")
WIDTH = 7.2  # inches

matplotlib.rcParams.update(
    {
        "font.size": 10,
        "axes.titlesize": 10,
        "figure.titlesize": 11,
        "figure.titleweight": "bold",
        "legend.fontsize": 9,
        "legend.frameon": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": cycler(color=SETTINGS),
    }
)


def figure(
    title: str,
    panels: Sequence[str] = ("",),
    height: float = 3.3,
    rows: int = 1,
    **options: Any,
) -> tuple[Figure, Any]:
    """A titled figure and its axes: one, or a flat array with a panel for each name."""
    fig = Figure(figsize=(WIDTH, height), layout="constrained")
    fig.suptitle(title[0].upper() + title[1:], wrap=True)
    axes = fig.subplots(rows, -(-len(panels) // rows), squeeze=False, **options).ravel()
    for ax, name in zip(axes, panels):
        ax.set_title(name)
    for ax in axes[len(panels) :]:
        ax.set_axis_off()
    return fig, axes[0] if len(panels) == 1 else axes


def image_uri(fig: Figure, dpi: int = 160) -> str:
    """A figure as a small palette image that can stand inside a page."""
    fig.set_dpi(dpi)
    canvas = FigureCanvasAgg(fig)
    canvas.draw()
    picture = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    picture = picture.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    picture.putpalette([255 if v > 251 else v for v in picture.getpalette() or ()])
    file = io.BytesIO()
    picture.save(file, "WEBP", lossless=True, quality=30, method=2)
    return "data:image/webp;base64," + base64.b64encode(file.getvalue()).decode()


def image_html(uri: str, alt: str, note: str = "") -> str:
    """An image with its description, and a note on its data below."""
    style = "width:100%;max-width:760px;background:#fff"
    attributes = f'class="bcilib-figure" style="{style}" alt="{escape(alt)}"'
    return f'<img {attributes} src="{uri}">{note_html(note)}'


def note_html(note: str) -> str:
    """Small print under a figure or a table."""
    return f'<p class="bcilib-note"><small>{escape(note)}</small></p>' if note else ""


def show(fig: Figure, alt: str, note: str = "") -> None:
    """Put a figure on the page. ``alt`` describes it for those who cannot see it."""
    display(HTML(image_html(image_uri(fig), alt, note)))
