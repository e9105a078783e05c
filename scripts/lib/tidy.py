"""Runs clang-tidy in parallel, skipping files whose inputs are unchanged since they last passed.

Usage: tidy.py BUILD_FOLDER CACHE_FOLDER FILE...
"""

import functools
import hashlib
import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

TIDY = "clang-tidy-22"
ROOT = Path.cwd()


@functools.cache
def digest_of(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).digest()


def fingerprint(entry: dict[str, str]) -> str:
    """Covers the command, the checks and every file read. It is the same in every clone."""
    words = shlex.split(entry["command"])
    output = words.index("-o")
    words[output : output + 2] = ["-M", "-w"]
    rule = subprocess.run(words, cwd=entry["directory"], capture_output=True, text=True).stdout
    digest = hashlib.sha256(entry["command"].replace(str(ROOT), "").encode())
    digest.update(digest_of(ROOT / ".clang-tidy"))
    for name in [entry["file"], *shlex.split(rule.replace("\\\n", " "))[1:]]:
        digest.update(digest_of(Path(entry["directory"], name)))
    return digest.hexdigest()


def passes(build: Path, cache: Path, entry: dict[str, str]) -> bool:
    stamp = cache / fingerprint(entry)
    if stamp.exists():
        return True
    command = [TIDY, "--quiet", "-p", str(build), entry["file"]]
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    if run.returncode == 0:
        stamp.touch()
    else:
        print(run.stdout, flush=True)
    return run.returncode == 0


def main() -> int:
    build, cache, *files = map(Path, sys.argv[1:])
    cache.mkdir(parents=True, exist_ok=True)
    commands = json.loads((build / "compile_commands.json").read_text())
    entries = {Path(entry["file"]).resolve(): entry for entry in commands}
    unbuilt = [file for file in files if file.resolve() not in entries]
    for file in unbuilt:
        print(f"{file}: no CMake target compiles it, so it cannot be checked")
    wanted = [entries[file.resolve()] for file in files if file not in unbuilt]
    with ThreadPoolExecutor(int(os.environ.get("TACTUS_JOBS", os.cpu_count() or 1))) as pool:
        results = list(pool.map(functools.partial(passes, build, cache), wanted))
    return 0 if all(results) and not unbuilt else 1


if __name__ == "__main__":
    sys.exit(main())
