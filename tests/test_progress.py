"""Progress goes to a terminal or a parent that asks, and not into logs."""

import sys

from quadrom_vtk.progress import progress


def shown(capsys, **options):
    with progress(400, "reading runs", **options) as bar:
        for _ in range(400):
            bar.update()
    return capsys.readouterr().err


def test_a_bar_is_for_terminals(capsys, monkeypatch):
    assert shown(capsys) == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "reading runs:" in shown(capsys)
    assert shown(capsys, enabled=False) == ""


def test_a_parent_gets_a_line_for_each_hundredth(capsys, monkeypatch):
    monkeypatch.setenv("QUADROM_PROGRESS", "lines")
    assert shown(capsys).splitlines() == [
        f"progress {n / 100:.2f} reading runs" for n in range(101)
    ]
