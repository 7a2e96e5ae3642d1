"""Turns spec/explanations.txt and spec/required_limits.txt into the list that all_explanations() gives."""
import sys
from pathlib import Path

from glsl_tables import expand
from table import quoted, read_table, write_generated


def requirement(row: dict[str, str]) -> str:
    es = f"; {row['es']} in OpenGL ES 3.2" if row["es"] else ""
    return f"at {row['bound']} {row['desktop']} in OpenGL 4.6{es}"


def main(output: Path, explanations: Path, required_limits: Path) -> None:
    entries = [(word, row["kind"], row["text"]) for row in read_table(explanations) for word in expand(row["words"])]
    entries += [("GL_" + row["name"], "required", requirement(row)) for row in read_table(required_limits)]
    rows = "".join(f"  {{{quoted(word)}, Explanation::Kind::{kind}, {quoted(text)}}},\n"
                   for word, kind, text in entries)
    write_generated(output / "tools/all_explanations.cpp",
                    '#include "tools/refgl/articles.hpp"\nnamespace refgl::tools {\n'
                    f"constexpr Explanation rows[] = {{\n{rows}}};\n"
                    "std::span<const Explanation> all_explanations() { return rows; }\n}\n")


if __name__ == "__main__":
    main(*(Path(argument) for argument in sys.argv[1:]))
