"""Turns spec/extensions.txt and spec/limits.txt into the enum, the structure and the records of types/profile.hpp."""
import sys
from pathlib import Path

from table import quoted, read_table, write_generated

Row = dict[str, str]
AXES = ("_x", "_y", "_z")


def versions(row: Row) -> str:
    """The desktop version, the ES version and whether only the compatibility profile has it."""
    compatibility = row["desktop"] == "compatibility"
    desktop = "10" if compatibility else row["desktop"].replace(".", "") or "0"
    return f"{desktop}, {row['es'].replace('.', '') or 0}, {str(compatibility).lower()}"


def members(limit: Row) -> list[tuple[str, str]]:
    values = limit["value"].split()
    return [(limit["name"].lower() + (axis if len(values) > 1 else ""), value) for axis, value in zip(AXES, values)]


def extension_record(row: Row) -> str:
    return (f"    {{Extension::{row['name']}, {quoted('GL_' + row['name'])}, {versions(row)}, "
            f"{row['glsl'] or 0}, {row['essl'] or 0}}},\n")


def limit_record(row: Row) -> str:
    edition = " compatibility" if row["desktop"] == "compatibility" else ""
    section = f"OpenGL 4.6{edition} table {row['table']}"
    return (f"    {{{quoted('GL_' + row['name'])}, GL_{row['name']}, {versions(row)}, {len(members(row))}, "
            f"&Limits::{members(row)[0][0]}, {quoted(section)}}},\n")


def main(output: Path, extensions: list[Row], limits: list[Row]) -> None:
    write_generated(output / "types/extensions.hpp",
                    "#pragma once\n#include <cstdint>\nnamespace refgl {\nenum class Extension : std::uint16_t {\n"
                    + "".join(f"  {row['name']},\n" for row in extensions) + "};\n}\n")
    write_generated(output / "types/limits.hpp",
                    "#pragma once\n#include <cstdint>\nnamespace refgl {\nstruct Limits {\n"
                    + "".join(f"  std::int32_t {name} = {value};\n" for row in limits for name, value in members(row))
                    + "};\n}\n")
    write_generated(output / "types/profile_records.cpp",
                    '#include <GL/gl.h>\n#include "types/profile.hpp"\nnamespace refgl {\n'
                    + "std::span<const ExtensionRecord> all_extensions() {\n"
                    + "  static constexpr ExtensionRecord records[] = {\n"
                    + "".join(map(extension_record, extensions)) + "  };\n  return records;\n}\n"
                    + "std::span<const LimitRecord> all_limits() {\n  static constexpr LimitRecord records[] = {\n"
                    + "".join(map(limit_record, limits)) + "  };\n  return records;\n}\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), read_table(Path(sys.argv[2])), read_table(Path(sys.argv[3])))
