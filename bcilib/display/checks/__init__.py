"""The test of each coding exercise, under the name of the student's function."""

from bcilib.display.checks import foundations, papers, practice

__all__ = ["foundations", "papers", "practice"]
