"""Runs the examples on a page of the manual."""

import os
import re
import shlex
from pathlib import Path

from quadrom_vtk.cli import main
from tests.support import ROOT


def run_page(page, folder, without=None):
    """Run the page's Python blocks and its `quadrom` shell lines in order, inside `folder`.

    `without` is a command to pass over. Returns the Python blocks' variables.
    """
    text = (ROOT / page).read_text(encoding="utf-8")
    variables, ran, start = {}, 0, Path.cwd()
    os.chdir(folder)
    try:
        for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.M | re.S):
            if language == "python":
                exec(compile(block, page, "exec"), variables)
                ran += 1
            elif language == "sh":
                for line in block.replace("\\\n", " ").splitlines():
                    words = shlex.split(line, comments=True)
                    if words[:1] == ["quadrom"] and words[1] != without:
                        assert main(words[1:]) == 0, f"{page}: {line}"
                        ran += 1
    finally:
        os.chdir(start)
    assert ran, f"{page} has no example"
    return variables
