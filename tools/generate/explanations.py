"""Turns spec/explanations.txt into the list that all_explanations() gives."""
import sys
from pathlib import Path

from glsl_tables import expand
from table import quoted, read_table, write_generated


def main(output: Path, table: Path) -> None:
    rows = "".join(f"  {{{quoted(word)}, Explanation::Kind::{row['kind']}, {quoted(row['text'])}}},\n"
                   for row in read_table(table) for word in expand(row["words"]))
    write_generated(output / "tools/all_explanations.cpp",
                    '#include "tools/refgl/articles.hpp"\nnamespace refgl::tools {\n'
                    f"constexpr Explanation rows[] = {{\n{rows}}};\n"
                    "std::span<const Explanation> all_explanations() { return rows; }\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
