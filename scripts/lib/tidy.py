"""Runs clang-tidy in parallel, skipping code whose inputs are unchanged since it last passed.

Files that the build compiles together are checked together, so their headers are parsed once.

Usage: tidy.py BUILD_FOLDER CACHE_FOLDER FILE...
"""

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

TIDY = "clang-tidy-22"
ROOT = Path.cwd()
QUOTED_INCLUDE = re.compile(r'^#include "(.+?)"', re.MULTILINE)


@dataclass(frozen=True)
class Unit:
    """One run of the compiler: on a source, or on a unity file that includes several."""

    file: Path
    sources: tuple[Path, ...]
    compiler: str
    flags: tuple[str, ...]
    directory: Path


def unit_of(entry: dict[str, str], build: Path) -> Unit:
    file = Path(entry["file"]).resolve()
    sources = [file]
    if file.parent.name == "Unity":
        sources = [Path(name).resolve() for name in QUOTED_INCLUDE.findall(file.read_text())]
    written = tuple(source for source in sources if not source.is_relative_to(build))
    compiler, *flags = shlex.split(entry["command"])
    return Unit(
        file, written, compiler, tuple(flags[: flags.index("-o")]), Path(entry["directory"])
    )


def movable_text(source: Path) -> str:
    """The source, changed so that it finds the headers beside it from any folder."""

    def absolute(include: re.Match[str]) -> str:
        header = source.parent / include[1]
        return f'#include "{header}"' if header.exists() else include[0]

    return QUOTED_INCLUDE.sub(absolute, source.read_text())


def join(sources: tuple[Path, ...], joined: Path) -> list[str]:
    """Writes the sources into one file, and returns each line's origin as FILE:LINE.

    CMake's own unity file will not do, because some checks skip whatever is included.
    """
    lines: list[str] = []
    origins: list[str] = []
    for source in sources:
        # Any #undef makes the check for duplicate includes start afresh.
        text = [*movable_text(source).split("\n"), "#undef TACTUS_END_OF_FILE"]
        lines += text
        origins += [f"{source}:{number + 1}" for number in range(len(text))]
    joined.write_text("\n".join(lines) + "\n")
    return origins


def with_origins(report: str, joined: Path, origins: list[str]) -> str:
    report = re.sub(rf"{re.escape(str(joined))}:(\d+)", lambda at: origins[int(at[1]) - 1], report)
    return re.sub(r"(?m)^[ \d]+\|", "  |", report)  # the margin counts the joined file's lines


@functools.cache
def digest_of(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def fingerprint(unit: Unit, checked: Path) -> str:
    """Covers the command, the checks and every file read. It is the same in every clone."""
    command = [unit.compiler, *unit.flags, "-M", "-w", str(checked)]
    rule = subprocess.run(command, cwd=unit.directory, capture_output=True, text=True).stdout
    headers = [unit.directory / name for name in shlex.split(rule.replace("\\\n", " "))[2:]]
    digest = hashlib.sha256(" ".join(command).replace(str(ROOT), "").encode())
    for path in [ROOT / ".clang-tidy", *unit.sources, *headers]:
        digest.update(digest_of(path))
    return digest.hexdigest()


def passes(cache: Path, unit: Unit) -> bool:
    checked, origins = unit.sources[0], []
    if len(unit.sources) > 1:
        checked = unit.file.with_name(f"joined_{unit.file.name}")
        origins = join(unit.sources, checked)
    stamp = cache / fingerprint(unit, checked)
    if stamp.exists():
        return True
    command = [TIDY, "--quiet", str(checked), "--", *unit.flags]
    run = subprocess.run(
        command, cwd=unit.directory, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if run.returncode == 0:
        stamp.touch()
    else:
        print(with_origins(run.stdout, checked, origins) if origins else run.stdout, flush=True)
    return run.returncode == 0


def main() -> int:
    build, cache, *files = (Path(argument).resolve() for argument in sys.argv[1:])
    cache.mkdir(parents=True, exist_ok=True)
    commands = json.loads((build / "compile_commands.json").read_text())
    # A file that several targets compile is checked in its largest group.
    units = sorted((unit_of(entry, build) for entry in commands), key=lambda u: len(u.sources))
    unit_by_source = {source: unit for unit in units for source in unit.sources}
    unbuilt = [file for file in files if file not in unit_by_source]
    for file in unbuilt:
        print(f"{file}: no CMake target compiles it, so it cannot be checked")
    wanted = dict.fromkeys(unit_by_source[file] for file in files if file not in unbuilt)
    with ThreadPoolExecutor(int(os.environ.get("TACTUS_JOBS", os.cpu_count() or 1))) as pool:
        results = list(pool.map(functools.partial(passes, cache), wanted))
    return 0 if all(results) and not unbuilt else 1


if __name__ == "__main__":
    sys.exit(main())
