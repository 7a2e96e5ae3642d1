"""Writes GL's types and enums, its entry points and their handlers from gl.xml.

Arguments: the output folder, gl.xml, spec/extensions.txt, then the sources of src/api/commands.
"""
import re
import sys
from pathlib import Path

from command_definitions import find_definitions, handler, member_for, unpacked
from gl_registry import APIS, Availability, Command, Registry, read_registry
from table import read_table, write_generated

TYPES = {
    "unsigned char": "GLboolean GLubyte", "signed char": "GLbyte", "char": "GLchar GLcharARB", "short": "GLshort",
    "unsigned short": "GLushort GLhalf", "int": "GLint GLsizei GLfixed", "float": "GLfloat GLclampf",
    "unsigned int": "GLenum GLbitfield GLuint GLhandleARB", "double": "GLdouble GLclampd", "void": "GLvoid",
    "long": "GLintptr GLsizeiptr GLintptrARB GLsizeiptrARB", "std::int64_t": "GLint64 GLint64EXT",
    "std::uint64_t": "GLuint64 GLuint64EXT", "struct __GLsync*": "GLsync", "void*": "GLeglImageOES",
    "void (*)(GLenum, GLenum, GLuint, GLenum, GLsizei, const GLchar*, const void*)":
        "GLDEBUGPROC GLDEBUGPROCARB GLDEBUGPROCKHR",
}

KEEPS_DRAW_STATE = re.compile(r"gl(Get.*|Is.*|(Multi)?Draw(Arrays|Elements|Range|Transform).*|Clear|Dispatch.*"
                              r"|(Program)?Uniform(Matrix)?[1-4].*|Flush|Finish|MemoryBarrier.*)")


def types_header(registry: Registry) -> str:
    aliases = "".join(f"using {name} = {meaning};\n" for meaning, names in TYPES.items() for name in names.split())
    enums = "".join(f"#ifndef {enum.name}\n#define {enum.name} {enum.value:#x}\n#endif\n"
                    for enum in registry.enums.values())
    return "#pragma once\n#include <cstddef>\n#include <cstdint>\n" + aliases + enums


def prototype(command: Command) -> str:
    parameters = ", ".join(f"{parameter.type} {parameter.name}" for parameter in command.parameters)
    return f"{command.result.type} {command.name}({parameters})"


def entry_point(command: Command, index: int) -> str:
    packed = ", ".join(f"{{.{member_for(parameter)} = (decltype(Argument::{member_for(parameter)})){parameter.name}}}"
                       for parameter in command.parameters)
    call = f"dispatch({index}, packed)"
    result = call if command.result.type == "void" else f"return {unpacked(command.result, call)}"
    return f"{prototype(command)} {{ const Argument packed[] = {{{packed or '{}'}}}; {result}; }}\n"


def result_on_error(command: Command) -> str:
    if command.result.type == "GLint":
        return "-1"
    if command.result.type == "GLuint" and command.name.endswith("Index"):
        return "GL_INVALID_INDEX"
    return "GL_WAIT_FAILED" if command.canonical == "glClientWaitSync" else "0"


class Offers:
    """Gathers the extensions of every api::Availability in one array."""

    def __init__(self) -> None:
        self.rows: list[str] = []

    def initializer(self, availability: Availability) -> str:
        first = len(self.rows)
        for name, apis in sorted(availability.extensions.items()):
            self.rows.append(f"{{Extension::{name[3:]}, {sum(1 << APIS.index(api) for api in apis)}}},\n")
        versions = ", ".join(str(availability.versions.get(api, 0)) for api in APIS)
        return f"{{{{{versions}}}, {len(self.rows) - first}, {first}}}"


def enum_rows(registry: Registry, offers: Offers) -> str:
    """One row for each value, under the name that the newest desktop profile, else ES, else an extension gives it."""
    names = {0: "GL_NONE"}
    merged: dict[int, Availability] = {}
    ordered = sorted(registry.enums.values(),
                     key=lambda enum: ("core" not in enum.availability.versions, not enum.availability.versions,
                                       not enum.availability))
    for enum in ordered:
        if enum.is_bit or not 0 <= enum.value < 1 << 32 or (enum.value < 0x100 and "PrimitiveType" not in enum.groups):
            continue
        names.setdefault(enum.value, enum.name)
        whole = merged.setdefault(enum.value, Availability())
        for api, version in enum.availability.versions.items():
            whole.versions[api] = min(version, whole.versions.get(api, version))
        for name, apis in enum.availability.extensions.items():
            whole.extensions.setdefault(name, set()).update(apis)
    return "".join(f'{{{value:#x}, {offers.initializer(merged[value])}, "{names[value]}"}},\n'
                   for value in sorted(merged))


def records_source(registry: Registry) -> str:
    offers = Offers()
    indices = {name: index for index, name in enumerate(registry.commands)}
    commands = "".join(
        f'{{"{command.name}", (EntryPoint)entry::{command.name}, {indices[command.canonical]}, '
        f"{offers.initializer(command.availability)}, "
        f"{str(bool(KEEPS_DRAW_STATE.fullmatch(command.canonical))).lower()}, {result_on_error(command)}}},\n"
        for command in registry.commands.values())
    enums = enum_rows(registry, offers)
    return ('#include "api/entry_points.hpp"\n#include "api/registry.hpp"\nnamespace refgl::api {\nnamespace entry {\n'
            + "".join(entry_point(command, index) for index, command in enumerate(registry.commands.values()))
            + f"}}\nstatic const CommandRecord commands[] = {{\n{commands}}};\n"
            + f"static const EnumRecord enums[] = {{\n{enums}}};\n"
            + f"static const Offer offers[] = {{\n{''.join(offers.rows)}}};\n"
            + "std::span<const CommandRecord> all_commands() { return commands; }\n"
            + "std::span<const EnumRecord> all_enums() { return enums; }\n"
            + "std::span<const Offer> all_offers() { return offers; }\n}\n")


def handlers_source(registry: Registry, sources: list[Path]) -> str:
    commands = list(registry.commands.values())
    definitions = find_definitions(sources, [command for command in commands if command.canonical == command.name])
    table = "".join(f"run_{command.canonical},\n" if command.canonical in definitions else "nullptr,\n"
                    for command in commands)
    return ('#include "api/dispatcher.hpp"\n#include "api/values.hpp"\n'
            '#pragma GCC diagnostic ignored "-Wunused-parameter"\nnamespace refgl::api {\n'
            + "".join(sorted({definition.declaration + "\n" for definition in definitions.values()}))
            + "".join(handler(registry.commands[name], definitions[name]) for name in sorted(definitions))
            + f"static const Handler handlers[] = {{\n{table}}};\n"
            + "std::span<const Handler> all_handlers() { return handlers; }\n}\n")


def exports_source(registry: Registry) -> str:
    """The gl* symbols of librefgl_gl.so."""
    return "".join(
        f"REFGL_FORWARD({command.result.type}, {command.name}, "
        f"({', '.join(f'{parameter.type} {parameter.name}' for parameter in command.parameters)}), "
        f"({', '.join(parameter.name for parameter in command.parameters)}))\n"
        for command in registry.commands.values())


def main(output: Path, gl_xml: Path, extensions: Path, sources: list[Path]) -> None:
    registry = read_registry(gl_xml, ["GL_" + row["name"] for row in read_table(extensions)])
    write_generated(output / "api/gl.hpp", types_header(registry))
    write_generated(output / "api/entry_points.hpp",
                    '#pragma once\n#include "api/gl.hpp"\nnamespace refgl::api::entry {\n'
                    + "".join(f"{prototype(command)};\n" for command in registry.commands.values()) + "}\n")
    write_generated(output / "api/entry_points.cpp", records_source(registry))
    write_generated(output / "api/handlers.cpp", handlers_source(registry, sources))
    write_generated(output / "api/exports.inc", exports_source(registry))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), [Path(argument) for argument in sys.argv[4:]])
