"""What scripts/run must know of a config before there is an engine to read it.

Usage: config_tool.py needs CONFIG              this checkout's plugins that the config names, one
                                                per line, with "simulated" after those that are
       config_tool.py without CONFIG PLUGIN...  the config without those plugins' tables

Judging a config is the engine's job, so one that cannot be read here needs no plugin.
"""

import difflib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

if sys.version_info >= (3, 11):  # noqa: UP036
    import tomllib
else:
    import tomli as tomllib

Table = dict[str, Any]

ROOT = Path(__file__).resolve().parents[2]
MAX_BYTES = 4 << 20  # as in <tactus/text_file.hpp>


def encoding_of(data: bytes) -> str:
    """Chooses as <tactus/text_file.hpp> does."""
    if data.startswith((b"\xff\xfe\0\0", b"\0\0\xfe\xff")):
        return "utf-32"
    if data.startswith((b"\xfe\xff", b"\0")):
        return "utf-16-be"
    if data.startswith(b"\xff\xfe") or data[1:2] == b"\0":
        return "utf-16-le"
    return "utf-8"


def read_text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES)
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    return re.sub("\r\n?", "\n", text.removeprefix("\ufeff"))


def plugin_tables(config: Table) -> Iterator[tuple[str, str, str, Table]]:
    """Gives the section, name, plugin and settings of each robot, controller and frontend."""
    for section in ("robots", "controllers", "frontends"):
        tables = config.get(section)
        for name, table in tables.items() if isinstance(tables, dict) else ():
            settings = table if isinstance(table, dict) else {}
            plugin = name if section == "frontends" else settings.get("plugin")
            if isinstance(plugin, str):
                yield section, name, plugin, settings


def found_elsewhere(plugin: str, config: Table, folder: Path) -> bool:
    """Whether a folder that the engine searches before its own has a plugin of this name."""
    listed = config.get("plugin_path")
    entries = listed if isinstance(listed, list) else []
    folders = [folder / os.path.expanduser(entry) for entry in entries if isinstance(entry, str)]
    folders += map(Path, filter(None, os.environ.get("TACTUS_PLUGIN_PATH", "").split(":")))
    files = [os.path.join(each, f"{plugin}.so") for each in folders]
    built = ROOT / "build"
    return any(os.path.isfile(f) and built not in Path(f).resolve().parents for f in files)


def needs(path: Path) -> list[str]:
    try:
        config = tomllib.loads(read_text(path))
    except (OSError, ValueError, RecursionError):
        return []
    ours = [file.parent.name for file in ROOT.glob("plugins/*/*/CMakeLists.txt")]
    simulated: dict[str, bool] = {}
    for _, _, plugin, settings in plugin_tables(config):
        if "/" in plugin or plugin.endswith(".so") or found_elsewhere(plugin, config, path.parent):
            continue
        if plugin in ours:
            simulated[plugin] = simulated.get(plugin, False) or settings.get("simulate") is True
        elif close := difflib.get_close_matches(plugin, ours, 1, 0.8):
            # The engine can suggest only the plugins that are already built.
            print(f"note: {plugin!r} is not in this checkout; {close[0]!r} is", file=sys.stderr)
    return [f"{plugin} simulated" if yes else plugin for plugin, yes in simulated.items()]


def without(path: Path, plugins: list[str]) -> str:
    """Comments the tables out, so that the engine's messages keep their line numbers."""
    text = read_text(path)
    expected = tomllib.loads(text)
    unwanted = [table[:2] for table in plugin_tables(expected) if table[2] in plugins]
    lines, dropping = [], False
    for line in text.splitlines():
        if header := re.match(r"\s*\[+([\w.-]+)\]", line):
            dropping = tuple(header[1].split(".")[:2]) in unwanted
        lines.append(f"# {line}" if dropping and line else line)
    shorter = "\n".join(lines)

    for section, name in unwanted:
        del expected[section][name]
        if not expected[section]:
            del expected[section]
    if tomllib.loads(shorter) != expected:
        sys.exit(f"error: {path}: take out what needs {', '.join(plugins)}, and run it again")
    return shorter


if __name__ == "__main__":
    command, file, *names = sys.argv[1:]
    print("\n".join(needs(Path(file))) if command == "needs" else without(Path(file), names))
