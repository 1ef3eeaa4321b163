"""The protocols behind the book's whole-study figures, and their stored scores."""

from bcilib.studies import (
    acsp,
    ascsp,
    causal,
    combination,
    comparison,
    csm,
    fusion,
    macma,
    transfer,
    within,
)
from bcilib.studies.protocol import SIX
from bcilib.studies.store import about, benchmark, paper, results

STUDIES = {
    study.name: study
    for study in (
        within.STUDY,
        transfer.STUDY,
        csm.STUDY,
        fusion.STUDY,
        acsp.STUDY,
        ascsp.STUDY,
        macma.STUDY,
        comparison.STUDY,
        combination.DESIGN,
        combination.HOLDOUT,
        causal.STUDY,
    )
}

__all__ = ["SIX", "STUDIES", "about", "benchmark", "paper", "results"]
