"""Lists every 32-bit enum of gl.xml by name, for conformance/gl_enums.hpp."""
import sys
from pathlib import Path

from gl_registry import read_registry
from table import quoted, write_generated


def main(output: Path, registry: Path) -> None:
    enums = read_registry(registry, []).enums
    names = [name for name in sorted(enums) if 0 <= enums[name].value < 1 << 32]
    write_generated(output / "conformance/all_gl_enums.cpp",
                    '#include "conformance/gl_enums.hpp"\n'
                    "std::span<const refgl::conformance::GlEnum> refgl::conformance::all_gl_enums() {\n"
                    "  static constexpr GlEnum enums[] = {\n"
                    + "".join(f"    {{{{{quoted(name)}, {len(name)}}}, {enums[name].value:#x}}},\n" for name in names)
                    + "  };\n  return enums;\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
