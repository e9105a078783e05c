"""Reads the examples out of the manual, so that tests can follow it word for word."""

import re

from harness.processes import ROOT


def code_blocks(page, language):
    text = (ROOT / "docs" / page).read_text()
    return re.findall(f"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)
