"""The folders of core/ include one another in one direction only."""

import graphlib
import re

from harness.processes import ROOT


def folders_included_by_each():
    included = {}
    for file in (ROOT / "core").rglob("*.[ch]pp"):
        folder = str(file.parent.relative_to(ROOT))
        found = re.findall(r'#include "(core/.*)/\w+\.hpp"', file.read_text())
        included.setdefault(folder, set()).update(set(found) - {folder})
    return included


def test_no_folders_include_each_other():
    order = list(graphlib.TopologicalSorter(folders_included_by_each()).static_order())
    assert order.index("core/motion") < order.index("core/control") < order.index("core/process")


def test_the_engine_includes_nothing_of_the_programs():
    for folder, included in folders_included_by_each().items():
        if not folder.startswith("core/programs"):
            assert not [name for name in included if name.startswith("core/programs")], folder
