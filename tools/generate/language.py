"""Turns spec/language_features.txt and spec/layout_qualifiers.txt into the enums and tables of the GLSL checker."""
import sys
from pathlib import Path

from table import quoted, read_table, write_generated


def version_range(cell: str) -> str:
    first, _, last = cell.partition("-")
    return f"{{{first}, {last or 0}}}" if first else "{}"


def extension_list(row: dict[str, str]) -> str:
    extensions = ", ".join(f"Extension::{name}" for name in row["extensions"].split())
    return f"constexpr Extension {row['name']}_extensions[] = {{{extensions}}};\n"


def feature_record(row: dict[str, str]) -> str:
    extensions = f"{row['name']}_extensions" if row["extensions"] else "{}"
    availability = f"{{{version_range(row['glsl'])}, {version_range(row['essl'])}, false, {extensions}}}"
    return f"    {{{availability}, {quoted(row['what'])}}},\n"


def layout_record(row: dict[str, str]) -> str:
    value = "std::nullopt" if row["value"] == "=" else f"static_cast<int>({row['value']})"
    feature = f"Feature::{row['feature']}" if row["feature"] else "std::nullopt"
    return f"    {{{quoted(row['name'])}, LayoutGroup::{row['group']}, {value}, {feature}}},\n"


def enumeration(name: str, enumerators: list[str]) -> str:
    return f"enum class {name} : std::uint8_t {{ {', '.join(dict.fromkeys(enumerators))} }};\n"


def table(record: str, function: str, rows: list[str]) -> str:
    return (f"std::span<const {record}> {function}() {{\n  static constexpr {record} records[] = {{\n"
            + "".join(rows) + "  };\n  return records;\n}\n")


def main(output: Path, features: list[dict[str, str]], layouts: list[dict[str, str]]) -> None:
    write_generated(output / "glsl/check/language_enums.hpp",
                    "#pragma once\n#include <cstdint>\nnamespace refgl::glsl::check {\n"
                    + enumeration("Feature", [row["name"] for row in features])
                    + enumeration("LayoutGroup", [row["group"] for row in layouts]) + "}\n")
    write_generated(output / "glsl/check/language_tables.cpp",
                    '#include "glsl/check/language.hpp"\nnamespace refgl::glsl::check {\n'
                    + "".join(extension_list(row) for row in features if row["extensions"])
                    + table("FeatureRecord", "all_features", [feature_record(row) for row in features])
                    + table("LayoutRecord", "all_layout_names", [layout_record(row) for row in layouts]) + "}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), read_table(Path(sys.argv[2])), read_table(Path(sys.argv[3])))
