"""Reads the examples out of the manual, so that tests can follow it word for word."""

import os
import re
import subprocess

from harness.processes import ROOT


def code_blocks(page, language, tree=ROOT):
    text = (tree / "docs" / page).read_text()
    return re.findall(f"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def shell(script, folder, **variables):
    options = {"cwd": folder, "env": os.environ | variables, "text": True}
    result = subprocess.run(["bash", "-ec", script], capture_output=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
