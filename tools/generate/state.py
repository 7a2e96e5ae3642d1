"""Turns spec/state.txt into the records that glGet*, glEnable and glIsEnabled look up."""
import re
import sys
from pathlib import Path

from table import read_table, write_generated

API_BITS = {"gl": 0b011, "compatibility": 0b010, "es": 0b100}  # A bit for each refgl::Api.
KINDS = {"": "plain", "enable": "enable", "mask": "mask", "color": "color"}


def accessors(row: dict[str, str]) -> str:
    """The record's area, reader and flag."""
    value = row["value"]
    if value.startswith("("):
        return f"StateArea::{value[1:-1]}, nullptr, nullptr"
    flag = "nullptr"
    if re.match(r"[a-z]", value):
        read = f"state_value(state.{value})"
        if row["kind"] == "enable":
            flag = f"[](RenderState& state, GLuint i) {{ return &state.{value}; }}"
    else:
        read = f"StateValue::{'reals' if '.' in value else 'integers'}({{{', '.join(value.split())}}})"
    return f"StateArea::render, [](const RenderState& state, GLuint i) {{ return {read}; }}, {flag}"


def record(row: dict[str, str]) -> str:
    indices = row["indices"].split() or ["none"]
    apis = sum(API_BITS[api] for api in row["apis"].split())
    return (f"{{GL_{row['name']}, {apis}, StateKind::{KINDS[row['kind']]}, "
            f"StateIndices::{indices[-1]}, {str(indices[0] == 'only').lower()}, {accessors(row)}}},\n")


def main(output: Path, table: Path) -> None:
    write_generated(output / "api/state_records.cpp",
                    '#include "api/state_table.hpp"\n#pragma GCC diagnostic ignored "-Wunused-parameter"\n'
                    + "namespace refgl::api {\nstatic constexpr StateRecord records[] = {\n"
                    + "".join(map(record, read_table(table)))
                    + "};\nstd::span<const StateRecord> all_state() { return records; }\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
