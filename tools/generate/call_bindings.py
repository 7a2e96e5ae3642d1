"""Writes the commands of gl.xml that refgl offers, each with a function that calls it."""
import sys
from pathlib import Path

from gl_registry import Parameter, read_registry
from table import quoted, read_table, write_generated

# For each enumerator of Element: its C type, and the registry's types that it stands for.
ELEMENTS = {
    "untyped": ("void", "void"),
    "character": ("char", "GLchar GLcharARB"),
    "int8": ("std::int8_t", "GLbyte"),
    "uint8": ("std::uint8_t", "GLubyte GLboolean"),
    "int16": ("std::int16_t", "GLshort"),
    "uint16": ("std::uint16_t", "GLushort GLhalf"),
    "int32": ("std::int32_t", "GLint GLsizei GLfixed"),
    "uint32": ("std::uint32_t", "GLuint GLenum GLbitfield GLhandleARB"),
    "int64": ("std::int64_t", "GLint64 GLintptr GLsizeiptr GLintptrARB GLsizeiptrARB GLsync"),
    "uint64": ("std::uint64_t", "GLuint64"),
    "float32": ("float", "GLfloat GLclampf"),
    "float64": ("double", "GLdouble GLclampd"),
}
ELEMENT_OF = {base: element for element, (_, bases) in ELEMENTS.items() for base in bases.split()}


def element(parameter: Parameter) -> str:
    """A callback, whatever its type, is as wide as an address."""
    return "int64" if "PROC" in parameter.base else ELEMENT_OF[parameter.base]


def c_type(parameter: Parameter) -> str:
    is_address = parameter.is_pointer or parameter.base == "GLsync" or "PROC" in parameter.base
    return "void*" if is_address else ELEMENTS[element(parameter)][0]


def record(parameter: Parameter) -> str:
    """Name, type and length share one string, so that the table needs few relocations."""
    text = quoted(f"{parameter.name}|{parameter.type}|{parameter.length}")
    return f"{{{text}, Element::{element(parameter)}}}"


def invoker(name: str, types: tuple[str, ...]) -> str:
    result, *parameters = types
    arguments = ", ".join(f"from_bits<{parameter}>(arguments[{i}])" for i, parameter in enumerate(parameters))
    call = f"reinterpret_cast<{result} (*)({', '.join(parameters)})>(procedure)({arguments})"
    body = f"{call}; return 0;" if result == "void" else f"return to_bits({call});"
    return f"Bits {name}(Procedure procedure, [[maybe_unused]] const Bits* arguments) {{ {body} }}\n"


def main(output: Path, gl_xml: Path, extension_table: Path) -> None:
    registry = read_registry(gl_xml, ["GL_" + row["name"] for row in read_table(extension_table)])
    invokers: dict[tuple[str, ...], str] = {}
    slots: list[str] = []
    bindings = []
    for command in registry.commands.values():
        parts = [command.result, *command.parameters]
        name = invokers.setdefault(tuple(map(c_type, parts)), f"invoke_{len(invokers)}")
        bindings.append(f"  {{{name}, {len(slots)}, {len(command.parameters)}}},\n")
        slots += [f"  {record(part)},\n" for part in parts]
    write_generated(output / "conformance/calls/all_bindings.cpp",
                    '#include "conformance/calls/bindings.hpp"\nnamespace refgl::conformance::calls {\nnamespace {\n'
                    + "".join(invoker(name, types) for types, name in invokers.items())
                    + f"constexpr Slot slots[] = {{\n{''.join(slots)}}};\n"
                    + f"constexpr Binding bindings[] = {{\n{''.join(bindings)}}};\n}}\n"
                    + "std::span<const Slot> all_slots() { return slots; }\n"
                    + "std::span<const Binding> all_bindings() { return bindings; }\n}\n")


if __name__ == "__main__":
    main(*(Path(argument) for argument in sys.argv[1:]))
