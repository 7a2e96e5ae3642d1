"""Checks that each layer includes only itself and the layers before it, and that headers stay light."""
import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parents[2]
LAYERS = ["base", "types", "layout", "glsl", "spirv", "texel", "interp", "raster", "api", "conformance", "tools"]
HEAVY = ("antlr4", "boost/", "hwy/", "nlohmann/", "CLI/", "catch2/")


def faults(path: Path, layer: str) -> Iterator[str]:
    text = path.read_text(encoding="utf-8")
    for number, line in enumerate(text.splitlines(), 1):
        included = re.match(r'\s*#\s*include\s*["<](.+?)[">]', line)
        if not included:
            continue
        name, place = included[1], f"{path.relative_to(ROOT)}:{number}"
        first = name.removeprefix("src/").split("/")[0]
        if ".." in name.split("/"):
            yield f"{place}: {name} is not a path from src/ or from the root"
        elif first == "tests" or (first in LAYERS and LAYERS.index(first) > LAYERS.index(layer)):
            yield f"{place}: {layer} may not include {name}"
        elif path.suffix != ".cpp" and name.startswith(HEAVY) and not is_private_to_sources(path, text):
            yield f"{place}: {name} is too heavy for a shared header"


def is_private_to_sources(header: Path, text: str) -> bool:
    """Highway's per-target headers, and those that ask to be included from .cpp files only."""
    return "HWY_TARGET_TOGGLE" in text or "from .cpp files only" in text


def main() -> int:
    found = [fault for layer in LAYERS
             for path in sorted((ROOT / layer if (ROOT / layer).is_dir() else ROOT / "src" / layer).rglob("*.[ch]pp"))
             for fault in faults(path, layer)]
    print("\n".join(found) or "includes: the layers hold")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
