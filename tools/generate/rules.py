"""Turns each table of spec/rules into a header of constants, and all of them into the list that all_rules() gives."""
import re
import sys
from pathlib import Path

from table import quoted, read_table, write_generated

ERROR_CODES = {
    "COMPILE": 0, "LINK": 0, "VALIDATE": 0, "WARNING": 0, "INCOMPLETE": 0, "UNDEFINED": 0, "VERDICT": 0,
    "INVALID_ENUM": 0x500, "INVALID_VALUE": 0x501, "INVALID_OPERATION": 0x502, "STACK_OVERFLOW": 0x503,
    "STACK_UNDERFLOW": 0x504, "OUT_OF_MEMORY": 0x505, "INVALID_FRAMEBUFFER_OPERATION": 0x506, "CONTEXT_LOST": 0x507,
}


def constant_name(row: dict[str, str]) -> str:
    return row["id"].replace("-", "_")


def definition(table: Path, row: dict[str, str]) -> str:
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)+", row["id"]):
        sys.exit(f"{table}: {row['id']} is not two or more lower-case words joined by hyphens")
    if row["error"] not in ERROR_CODES:
        sys.exit(f"{table}: {row['id']} has the unknown error {row['error']}")
    texts = ", ".join(quoted(row[column]) for column in ("id", "error", "applies", "commands", "section", "message"))
    return f"inline constexpr Rule {constant_name(row)}{{{texts}, {ERROR_CODES[row['error']]:#x}}};\n"


def main(output: Path, tables: list[Path]) -> None:
    homes: dict[str, Path] = {}
    for table in tables:
        rows = read_table(table)
        for row in rows:
            if constant_name(row) in homes:
                sys.exit(f"{table}: {row['id']} is also a rule of {homes[constant_name(row)]}")
            homes[constant_name(row)] = table
        write_generated(output / f"base/rules/{table.stem}.hpp",
                        '#pragma once\n#include "base/rule.hpp"\nnamespace refgl::rule {\n'
                        + "".join(definition(table, row) for row in rows) + "}\n")
    write_generated(output / "base/all_rules.cpp",
                    "".join(f'#include "base/rules/{table.stem}.hpp"\n' for table in tables)
                    + "std::span<const refgl::Rule* const> refgl::all_rules() {\n"
                    + "  static constexpr const Rule* rules[] = {\n"
                    + "".join(f"    &rule::{name},\n" for name in homes) + "  };\n  return rules;\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(argument) for argument in sys.argv[2:]])
