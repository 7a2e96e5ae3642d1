"""Lists the enums of every extension of gl.xml, and the required limits, for programs/registry_facts.hpp."""
import sys
import xml.etree.ElementTree as ElementTree
from pathlib import Path

from table import quoted, read_table, write_generated


def main(output: Path, gl_xml: Path, required_limits: Path) -> None:
    root = ElementTree.parse(gl_xml).getroot()
    value_of = {enum.attrib["name"]: int(enum.attrib["value"], 0) for enum in root.findall("enums/enum")}
    values: list[int] = []
    extensions = ""
    for extension in root.findall("extensions/extension"):
        own = {value_of[enum.attrib["name"]] for enum in extension.findall("require/enum")}
        own = {value for value in own if 0 < value < 1 << 32}
        if own:
            extensions += f"    {{{quoted(extension.attrib['name'])}, {len(values)}, {len(own)}}},\n"
            values += sorted(own)
    limits = "".join(
        f"    {{{value_of['GL_' + row['name']]:#x}, {int(api == 'es')}, {int(row['bound'] == 'most')}, {row[api]}}},\n"
        for row in read_table(required_limits) for api in ("desktop", "es") if row[api].lstrip("-").isdigit())

    def table(element: str, function: str, rows: str) -> str:
        return (f"std::span<const {element}> {function}() {{\n"
                f"  static constexpr {element} rows[] = {{\n{rows}  }};\n  return rows;\n}}\n")

    write_generated(output / "conformance/programs/all_registry_facts.cpp",
                    '#include "conformance/programs/registry_facts.hpp"\nnamespace refgl::conformance {\n'
                    + table("ExtensionEnums", "all_extension_enums", extensions)
                    + table("std::uint32_t", "extension_enum_values", "".join(f"{value:#x},\n" for value in values))
                    + table("RequiredLimit", "all_required_limits", limits) + "}\n")


if __name__ == "__main__":
    main(*(Path(argument) for argument in sys.argv[1:]))
