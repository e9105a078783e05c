"""The bash completion, called as bash calls it."""

import re
import socket

from harness.manual import shell
from harness.processes import ROOT, tactus, wait_until

SCRIPT = """source scripts/packaging/completion.sh
COMP_POINT=${#COMP_LINE}
_tactus tactus "${COMP_LINE##*[ =:]}" && printf '%s\\n' "${COMPREPLY[@]}"
"""


def choices(terminal, line):
    return shell(SCRIPT, ROOT, **terminal.environment, COMP_LINE=line).split()


def names(terminal, line):
    """A loaded machine may miss the second that the engine is given."""
    return wait_until(lambda: choices(terminal, line), "names from the engine")


def test_it_offers_all_that_the_help_lists(no_engine):
    def listed_by(*command):
        return re.findall(r"^  ([a-z][\w-]*) {2,}\S", tactus(*command, "--help").stdout, re.M)

    subcommands = listed_by()
    assert {"run", "status", "move"} < set(subcommands)
    assert sorted(choices(no_engine, "tactus ")) == sorted(subcommands)
    assert choices(no_engine, "tactus recording ") == listed_by("recording") != []
    for name in set(subcommands) - {"recording"}:  # whose flags are another program's
        flags = re.findall(r"^ {2,10}(?:-\w, *)?(--[\w-]+)", tactus(name, "--help").stdout, re.M)
        assert set(choices(no_engine, f"tactus {name} --")) >= {"--help", *flags}
    assert choices(no_engine, "tactus status --w") == ["--watch"]


def test_it_leaves_files_to_bash():
    assert tactus("complete", "tactus run conf").returncode == 3


def test_it_asks_the_engine_for_names(cell, no_engine):
    assert names(cell, "tactus halt ") == ["arm", "lift"]
    assert choices(cell, "tactus halt arm ") == []
    assert names(cell, "tactus status --json l") == ["lift"]
    assert names(cell, "tactus move lift slow=1 h") == ["height="]
    assert choices(cell, "tactus move lift height=") == []
    assert names(cell, "tactus call arm set_sp") == ["set_speed_override", "set_speed_ratio"]
    for option in f"--url {cell.url}", f"--url={cell.url}":
        assert names(no_engine, f"tactus move {option} lift ") == ["height=", "slow="]


def test_it_knows_every_command_of_the_engine(cell):
    listed = cell.fails("call", "arm", "fly").partition("there are ")[2].strip().split(", ")
    assert set(names(cell, "tactus call arm ")) >= set(listed), "add it to client/call.cpp"


def test_it_gives_up_quietly(no_engine):
    assert choices(no_engine, "tactus halt ") == []
    with socket.create_server(("127.0.0.1", no_engine.port)):
        assert choices(no_engine, "tactus halt ") == []


def test_names_stay_text_on_the_command_line(stand_in):
    stand_in.answers["/api/robots"] = [{"name": "a;b"}, {"name": "c\x1b[2J"}]
    assert names(stand_in, "tactus halt ") == ["a\\;b"]
