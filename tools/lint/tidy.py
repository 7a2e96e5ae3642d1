"""Runs clang-tidy on the C++ sources that have changed since they last passed.

Most of clang-tidy's time goes to library headers, so files of one folder are linted together as one translation unit.
A group whose files cannot share one (two private names collide) is halved until they can.
"""
import argparse
import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "refgl" / "tidy"
GROUP_SIZE = 16
Flags = tuple[str, ...]


@functools.cache
def included_by(path: Path, folders: tuple[Path, ...]) -> list[Path]:
    names = re.findall(r'^#include ["<](.+?)[">]', path.read_text(encoding="utf-8"), re.MULTILINE)
    return [folder / name for name in names for folder in folders if (folder / name).is_file()]


def stamp(source: Path, flags: Flags, build: Path) -> Path:
    """A file whose name depends on all that the result of linting the source does."""
    folders = (ROOT / "src", ROOT, ROOT / "include", build / "generated")
    reached = [source]
    for path in reached:
        reached += [header for header in included_by(path, folders) if header not in reached]
    digest = hashlib.sha256(" ".join(flags).replace(str(build), "").replace(str(ROOT), "").encode())
    for path in [ROOT / ".clang-tidy", *reached]:
        digest.update(path.read_bytes())
    return CACHE / digest.hexdigest()


def flags_of(command: str) -> Flags:
    words = shlex.split(command)
    kept = [word for word in words if word.startswith(("-I", "-D", "-std="))]
    kept += [f"-isystem{folder}" for option, folder in zip(words, words[1:]) if option == "-isystem"]
    return (*kept, "-w")


def compiled_sources(build: Path) -> list[tuple[Path, Flags]]:
    """A unit that CMake made of a folder stands for the files that it includes."""
    sources = []
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        unit, flags = Path(entry["file"]), flags_of(entry["command"])
        files = included_by(unit, (ROOT,)) if unit.parent.name == "Unity" else [unit]
        sources += [(file, flags) for file in files if not file.is_relative_to(build)]
    return sources


def lint(sources: list[Path], flags: Flags, build: Path) -> bool:
    with tempfile.NamedTemporaryFile("w", suffix=".cpp") as unit:
        unit.write("".join(f'#include "{source}"\n' for source in sources))
        unit.flush()
        # HWY_IDE makes Highway compile one target, which is enough for a linter.
        done = subprocess.run(["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy",
                               f"--header-filter=^{re.escape(str(ROOT))}/(src|include|conformance|tools|tests)/",
                               unit.name, "--", *flags, "-DHWY_IDE=1"], capture_output=True, text=True, check=False)
    if done.returncode == 0:
        for source in sources:
            stamp(source, flags, build).touch()
        return True
    if "clang-diagnostic-error" in done.stdout and len(sources) > 1:
        half = len(sources) // 2
        return all([lint(sources[:half], flags, build), lint(sources[half:], flags, build)])
    print(done.stdout or done.stderr, flush=True)
    return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="a build folder whose generated headers exist")
    parser.add_argument("paths", type=Path, nargs="*", default=[ROOT], help="only these files and folders")
    arguments = parser.parse_args()
    build = arguments.build.resolve()
    CACHE.mkdir(parents=True, exist_ok=True)

    folders: dict[tuple[Path, Flags], list[Path]] = {}
    for source, flags in compiled_sources(build):
        wanted = any(source.is_relative_to(path.resolve()) for path in arguments.paths)
        if wanted and not stamp(source, flags, build).exists():
            alone = re.search(r"HWY_TARGET_INCLUDE|CATCH_CONFIG_MAIN|^int main\(", source.read_text("utf-8"), re.M)
            folders.setdefault((source if alone else source.parent, flags), []).append(source)

    groups = [(sorted(sources)[start:start + GROUP_SIZE], flags) for (_, flags), sources in folders.items()
              for start in range(0, len(sources), GROUP_SIZE)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda group: lint(group[0], group[1], build), groups))
    print(f"clang-tidy: {sum(len(sources) for sources, _ in groups)} files, {results.count(False)} groups failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
