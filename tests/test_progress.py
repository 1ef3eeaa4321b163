import sys

from bcilib.progress import progress


def test_bar_shows_on_a_terminal_but_not_in_the_site(monkeypatch, capsys):
    for terminal, building, shown in (
        (True, "", True),
        (True, "1", False),
        (False, "", False),
    ):
        monkeypatch.setattr(sys.stderr, "isatty", lambda terminal=terminal: terminal)
        monkeypatch.setenv("BCILIB_BUILD", building)
        assert list(progress(range(3), "Working", delay=0)) == [0, 1, 2]
        assert ("Working" in capsys.readouterr().err) == shown
