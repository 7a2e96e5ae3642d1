"""Turns spec/formats.txt into the Format enum and one FormatInfo record for each row."""
import re
import sys
from pathlib import Path

from table import quoted, read_table, write_generated

TYPES = {
    "unorm": "unorm", "srgb": "unorm", "snorm": "snorm", "int": "sint", "uint": "uint", "float": "floating",
    "shared": "shared_exponent",
}
BASES = {
    "r": "red", "gr": "rg", "bgr": "rgb", "abgr": "rgba", "a": "alpha", "l": "luminance", "al": "luminance_alpha",
    "d": "depth", "s": "stencil", "ds": "depth_stencil",
}
USES = ("render", "filter", "image", "buffer", "float-render", "float-filter")


def channel_fields(text: str) -> tuple[dict[str, str], int]:
    """Each channel's initialiser by its letter, and the bytes in a texel."""
    fields = {}
    offset = 0
    for channel in text.split():
        if channel[0] != "x":
            fields[channel[0]] = f"{{{offset}, {channel[1:]}}}"
        offset += int(channel[1:])
    return fields, offset // 8


def uses(name: str, text: str) -> str:
    words = text.split()
    if not set(words) <= {"sample", *USES}:
        sys.exit(f"{name} has an unknown use in '{text}'")
    return "{" + ", ".join(str(flag).lower() for flag in [bool(words)] + [use in words for use in USES]) + "}"


def record(row: dict[str, str], enums: dict[str, str]) -> str:
    name = row["name"]
    fields, size = channel_fields(row["channels"])
    base = BASES["".join(sorted(fields))]
    first = next((fields[letter] for letter in "rld" if letter in fields), "{}")
    channels = ", ".join([first] + [fields.get(letter, "{}") for letter in "gba"])
    family, block_size, block_bytes = (row["block"] or f"none 1x1 {size}").split()
    srgb = str(row["type"] == "srgb").lower()
    layout = f"{{{block_bytes}, Encoding::{TYPES[row['type']]}, {srgb}, {{{{{channels}}}}}}}"
    return (f"{{Format::{name.lower()}, {quoted('GL_' + name)}, {enums[name]}, BaseFormat::{base}, {layout}, "
            f"{fields.get('s', '{}')}, {uses(name, row['gl'])}, {uses(name, row['es'])}, Compression::{family}, "
            f"{block_size.replace('x', ', ')}, Format::{(row['decoded'] or name).lower()}, "
            f"{enums['VIEW_CLASS_' + row['class']] if row['class'] else 0}, "
            f"{{{', '.join(enums[type_name] for type_name in row['types'].split())}}}}}")


def main(output: Path, table: Path, registry: Path) -> None:
    rows = read_table(table)
    enums = {name: value for value, name in
             re.findall(r'<enum value="(\w+)" name="GL_(\w+)"', registry.read_text(encoding="utf-8"))}
    names = "".join(f"  {row['name'].lower()},\n" for row in rows)
    write_generated(output / "texel/formats.hpp",
                    "#pragma once\n#include <cstdint>\nnamespace refgl::texel {\n"
                    f"enum class Format : std::uint8_t {{\n  none,\n{names}}};\n}}\n")
    records = "".join(f"    {record(row, enums)},\n" for row in rows)
    write_generated(output / "texel/formats.cpp",
                    '#include "texel/format.hpp"\nnamespace refgl::texel {\n'
                    f"constexpr FormatInfo records[] = {{\n    {{}},\n{records}}};\n"
                    "std::span<const FormatInfo> all_formats() { return std::span(records).subspan(1); }\n"
                    "const FormatInfo& info(Format format) { return records[static_cast<int>(format)]; }\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]))
