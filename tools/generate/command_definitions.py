"""Finds the definitions of GL commands in src/api/commands, and writes the handler that calls each.

A definition starts a line, is outside any anonymous namespace, returns Status or a Result and takes `Context& gl`
first. It defines the command whose name it has but for "gl", underscores and case; or, after a line
"// Family: REGEX", all the commands that match. If its last parameter is Values or Outputs, that one stands for all of
the command's remaining arguments.
"""
import re
import sys
from dataclasses import dataclass
from pathlib import Path

from gl_registry import Command, Parameter

DEFINITION = re.compile(r"^(?:// Family: (?P<family>.+)\n)?(?:///.*\n)*"
                        r"(?P<head>(?:Status|Result<[^(;\n]+>)\s+(?P<name>\w+)\(\s*Context&(?P<rest>[^{;]*)\))\s*\{",
                        re.MULTILINE)
ANONYMOUS_NAMESPACE = re.compile(r"^namespace \{$.*?^\}  // namespace$", re.MULTILINE | re.DOTALL)

VALUE_TYPES = {
    "GLboolean": "GL_BOOL", "GLbyte": "GL_BYTE", "GLubyte": "GL_UNSIGNED_BYTE", "GLshort": "GL_SHORT",
    "GLushort": "GL_UNSIGNED_SHORT", "GLint": "GL_INT", "GLuint": "GL_UNSIGNED_INT", "GLint64": "GL_INT64_ARB",
    "GLuint64": "GL_UNSIGNED_INT64_ARB", "GLfloat": "GL_FLOAT", "GLdouble": "GL_DOUBLE",
}


@dataclass
class Definition:
    name: str
    declaration: str
    types: list[str]  # Of the parameters after the context.


def find_definitions(sources: list[Path], commands: list[Command]) -> dict[str, Definition]:
    """By the name of the command."""
    by_key = {command.name[2:].lower(): command.name for command in commands}
    found: dict[str, Definition] = {}
    for source in sources:
        for match in DEFINITION.finditer(ANONYMOUS_NAMESPACE.sub("", source.read_text(encoding="utf-8"))):
            parameters = re.sub(r"/\*.*?\*/", "", match["rest"]).split(",")[1:]
            definition = Definition(match["name"], " ".join(match["head"].split()) + ";",
                                    [parameter.split()[0] for parameter in parameters])
            if match["family"]:
                names = [command.name for command in commands if re.fullmatch(match["family"], command.name)]
                if not names:
                    sys.exit(f"{source}: the family of {definition.name} has no command")
            else:
                # glGetTransformFeedbacki_v is not glGetTransformFeedbackiv.
                keys = (re.sub(r"_(?!v$)", "", definition.name), definition.name.replace("_", ""))
                names = [by_key[key] for key in keys if key in by_key][:1]
            for name in names:
                if name in found:
                    sys.exit(f"{source}: {definition.name} defines {name}, and so does {found[name].name}")
                found[name] = definition
    return found


def member_for(parameter: Parameter) -> str:
    """The member of api::Argument that holds this type."""
    if parameter.is_pointer or re.match(r"GLsync|GLDEBUGPROC|GLeglImage", parameter.base):
        return "pointer"
    return {"GLfloat": "single", "GLclampf": "single", "GLdouble": "real", "GLclampd": "real"}.get(
        parameter.base, "integer")


def unpacked(parameter: Parameter, source: str) -> str:
    return f"({parameter.type}){source}.{member_for(parameter)}"


def values_argument(command: Command, first: int) -> tuple[str, str]:
    """A statement that gathers the arguments from `first` on, and the Values that describes them."""
    rest = command.parameters[first:]
    shape = re.search(r"(Matrix)?([1-4])(?:x([2-4]))?N?(?:u?[bsi]|f|d)v?$", command.name)
    size, columns = (int(shape[3] or shape[2]), int(shape[2]) if shape[1] else 1) if shape else (0, 1)
    traits = [rest[0].is_pointer, is_pure(command), re.search(r"\dN", command.name)]
    tail = f"{VALUE_TYPES[rest[0].base]}, {size}, {columns}, " + ", ".join(str(bool(t)).lower() for t in traits)
    if rest[0].is_pointer:
        return "", f"Values{{a[{first}].pointer, {tail}}}"
    elements = ", ".join(unpacked(parameter, f"a[{first + i}]") for i, parameter in enumerate(rest))
    return f"const {rest[0].base} v[] = {{{elements}}}; ", f"Values{{v, {tail}}}"


def is_pure(command: Command) -> bool:
    return bool(re.search(r"[IL][1-4]?(?:u?[bsi]|d)v?$", command.name))


def handler(command: Command, definition: Definition) -> str:
    last = definition.types[-1] if definition.types else ""
    count = len(definition.types)
    if count > len(command.parameters) or (count < len(command.parameters) and last != "Values"):
        sys.exit(f"{definition.name} takes {count} arguments, but {command.name} has {len(command.parameters)}")
    prelude = ""
    arguments = ["gl"]
    for index, (wanted, parameter) in enumerate(zip(definition.types, command.parameters)):
        argument = unpacked(parameter, f"a[{index}]")
        if wanted == "Values":
            prelude, argument = values_argument(command, index)
        elif wanted == "Outputs":
            argument = f"Outputs{{{argument}, {VALUE_TYPES[parameter.base]}, {str(is_pure(command)).lower()}}}"
        elif re.fullmatch(r"\w+Id", wanted):
            argument = f"{wanted}{{{argument}}}"
        arguments.append(argument)
    call = f"{definition.name}({', '.join(arguments)})"
    body = f"return {call};"
    if command.result.type != "void":
        member = member_for(command.result)
        body = f"r.{member} = (decltype(r.{member}))({command.result.type})TRY({call}); return {{}};"
    return f"static Status run_{command.name}(Context& gl, const Argument* a, Argument& r) {{ {prelude}{body} }}\n"
