"""What the chapters draw and say with: figures, sliders, summaries and checks."""

from bcilib.display import plots
from bcilib.display.exercises import check
from bcilib.display.recordings import example_file, recording
from bcilib.display.scalp import scalp_maps
from bcilib.display.sliders import Knob, slider
from bcilib.display.style import CLASS_COLOURS, COLOURS, figure, show
from bcilib.display.summaries import (
    among,
    by_subject,
    copy_of,
    gain,
    num,
    p_value,
    pct,
    say,
    table,
)

__all__ = [
    "CLASS_COLOURS",
    "COLOURS",
    "Knob",
    "among",
    "by_subject",
    "check",
    "copy_of",
    "example_file",
    "figure",
    "gain",
    "num",
    "p_value",
    "pct",
    "plots",
    "recording",
    "say",
    "scalp_maps",
    "show",
    "slider",
    "table",
]
