"""What ``bcilib compare`` prints, and the page that it writes."""

import warnings
from collections.abc import Sequence
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib import rc_context

from bcilib.alignment import whiten, whitener
from bcilib.comparison import compare, most_pairs
from bcilib.csp import CSP
from bcilib.datasets import read_recording
from bcilib.datasets.preprocessing import Labelled, Window
from bcilib.display import plots
from bcilib.display.scalp import places, scalp_maps
from bcilib.display.style import COLOURS, figure, image_html, image_uri
from bcilib.files import replacing
from bcilib.trials import read_trials

KINDS = (
    "Static methods never adapt. Online methods adapt trial by trial. Batch methods "
    "see the whole target first, without labels. Calibrated methods get its first "
    "labels. A confusion index far from 0 means a favourite class."
)
STYLE = (
    "body{font:16px/1.5 sans-serif;max-width:760px;margin:2em auto;padding:0 1em;"
    "overflow-wrap:break-word}"
    "table{border-collapse:collapse;width:100%;margin-bottom:1.5em}"
    "td,th{text-align:left;padding:.2em .4em;border-bottom:1px solid #ccc}"
)


def compare_files(
    source_path: Path,
    target_path: Path,
    classes: Sequence[str],
    band: tuple[float, float],
    window: Window,
    n_calibration: int,
    report: Path | None,
) -> str:
    """Compare every method on two files, and return the text for the terminal."""
    if report is not None and report.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"The report must be an .html file, not {report}.")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")
        source, target = (
            read_recording(path, classes, band=band, window=window)
            for path in (source_path, target_path)
        )
        _keep_shared_channels(source[0], target[0])
        if source_path.samefile(target_path):
            warnings.warn(
                "Source and target are one file, so the scores are inflated.",
                stacklevel=1,
            )
        scores = compare(source, target, n_calibration)
    notes = [
        f"Source: {source_path.name}, {len(source[1])} trials. "
        f"Target: {target_path.name}, {len(target[1])} trials.",
        f"Classes {' and '.join(classes)}; {len(source[0].ch_names)} channels; "
        f"{band[0]:g}-{band[1]:g} Hz; {window[0]:g}-{window[1]:g} s after the cue.",
        f"Scored on the last {scores['n_trials'][0]} target trials, where a coin "
        f"scores {scores['chance_low'][0]:.0%} to {scores['chance_high'][0]:.0%} "
        "(19 times in 20). The best of many methods looks better than it is.",
        *dict.fromkeys(f"Warning: {warning.message}" for warning in caught),
    ]
    text = "\n".join([*notes, "", _readable(scores).to_string(index=False)])
    if report is None:
        return text
    with rc_context({"text.parse_math": False}):  # a cue's name is not a formula
        page = _page(notes, scores, source, target)
    with replacing(report) as temporary:
        temporary.write_text(page, encoding="utf-8")
    return f"{text}\n\nWrote {report}"


def _keep_shared_channels(source: Any, target: Any) -> None:
    """Drop the source's channels that are bad, or that the target lacks."""
    good = [name for name in source.ch_names if name not in source.info["bads"]]
    theirs = {
        name.casefold() for name in set(target.ch_names) - set(target.info["bads"])
    }
    lost = [name for name in good if name.casefold() not in theirs]
    if len(good) - len(lost) < 2:
        raise ValueError(
            f"The files need two good channels of the same name. The source has "
            f"{good[:8]}, and the target {target.ch_names[:8]}."
        )
    if lost:
        warnings.warn(
            f"Left out {', '.join(lost)}: missing or bad in the target.", stacklevel=1
        )
    source.pick([name for name in good if name not in lost])


def _readable(scores: pd.DataFrame) -> pd.DataFrame:
    return scores[["method", "kind"]].assign(
        accuracy=scores["accuracy"].map("{:.1%}".format),
        **{"confusion index": scores["confusion_index"].map("{:+.2f}".format)},
    )


def _page(
    notes: list[str], scores: pd.DataFrame, source: Labelled, target: Labelled
) -> str:
    S, channels = read_trials(source[0])
    T, _ = read_trials(target[0], channels)
    n_pairs = most_pairs(S, T)
    parts = [
        "<h1>From one recording to another</h1>",
        *(f"<p>{escape(note)}</p>" for note in notes),
        f"<h2>Scores</h2><p>{KINDS}</p>",
        _readable(scores).to_html(index=False, border=0, justify="left"),
        _scores(scores),
        "<h2>What CSP found in the source</h2>",
        _maps(CSP(n_pairs).fit(S, source[1]), source[0].info),
        "<h2>Features before and after alignment</h2>",
        _features(S, source[1], T, target[1], n_pairs),
    ]
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width,initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>bcilib compare</title>'
        f"<style>{STYLE}</style>"
        f"<main>{''.join(parts)}</main></html>"
    )


def _scores(scores: pd.DataFrame) -> str:
    fig, ax = figure("Accuracy on the target", height=3.6)
    low, high = 100 * scores.loc[0, ["chance_low", "chance_high"]]
    ax.axvspan(low, high, color="0.9", label="95% of coins")
    colours = [COLOURS[name] for name in scores["method"]]
    ax.scatter(100 * scores["accuracy"], scores["method"], 50, colours)
    ax.set(xlim=(-2, 102), xlabel="accuracy (%)")
    ax.invert_yaxis()
    plots.legend(fig)
    return image_html(
        image_uri(fig), "Each method's accuracy beside the range of a coin."
    )


def _maps(csp: CSP, info: Any) -> str:
    if len(places(info)) < 3:
        return "<p>No scalp maps: the positions of these channels are not known.</p>"
    panels = [f"more variance in {label}" for label in csp.classes_]
    fig, axes = figure("The source's first and last pattern", panels, height=3)
    scalp_maps(axes, csp.patterns_[[0, -1]], info)
    note = "Nose up. For hand imagery, expect a spot near C3 and one near C4 (rings)."
    return image_html(image_uri(fig), "Two scalp maps of CSP patterns.", note)


def _features(S: Any, source_y: Any, T: Any, target_y: Any, n_pairs: int) -> str:
    fig, axes = figure("Source and target features", ["CSP", "Euclidean alignment"])
    aligned = [whiten(whitener(C), C) for C in (S, T)]
    for ax, (ours, theirs) in zip(axes, [(S, T), aligned]):
        csp = CSP(n_pairs).fit(ours, source_y)
        plots.scatter(ax, csp.transform(ours), source_y, "source")
        plots.scatter(ax, csp.transform(theirs), target_y, "target")
    plots.axis_labels(axes, "first feature (log share)", "last feature (log share)")
    plots.legend(fig)
    return image_html(image_uri(fig), "Features by class, without and with alignment.")
