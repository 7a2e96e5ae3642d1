"""Reads gl.xml: the commands and enums of OpenGL and OpenGL ES, and which contexts have each."""
import re
import xml.etree.ElementTree as ElementTree
from dataclasses import dataclass, field
from pathlib import Path
from typing import Iterable

APIS = ("core", "compatibility", "es")  # In the order of refgl::Api.
# Aliases that the registry leaves out. The groups spell the command that each stands for.
UNLISTED_ALIAS = re.compile(r"(gl\w+3D)OES|(glGetnUniform\w+|glGetGraphicsResetStatus|glGetn(?:Compressed)?TexImage)ARB"
                            r"|(glGetProgramResourceLocationIndex)EXT|(glDepthRange(?:Array|Indexed))d(v?)NV")


@dataclass
class Availability:
    versions: dict[str, int] = field(default_factory=dict)  # By API: the least version, such as 43.
    extensions: dict[str, set[str]] = field(default_factory=dict)  # By name, with its "GL_": the APIs.

    def __bool__(self) -> bool:
        return bool(self.versions or self.extensions)


@dataclass
class Parameter:
    name: str
    type: str  # The whole C type, such as "const GLchar *const*".
    base: str  # The type's name alone, such as "GLchar" or "void".
    group: str  # The registry's group of enums, or "".
    length: str  # The registry's expression for an array's length, or "".
    object_class: str  # Such as "program", or "".

    @property
    def is_pointer(self) -> bool:
        return "*" in self.type


@dataclass
class Command:
    name: str
    result: Parameter
    parameters: list[Parameter]
    canonical: str  # The command that this is an alias of, or its own name.
    availability: Availability = field(default_factory=Availability)


@dataclass
class Enum:
    name: str
    value: int
    groups: list[str]
    is_bit: bool
    availability: Availability = field(default_factory=Availability)


@dataclass
class Registry:
    commands: dict[str, Command]  # Only those that some version or chosen extension has, sorted by name.
    enums: dict[str, Enum]  # All; `availability` is empty for those of other extensions.


def read_parameter(element: ElementTree.Element) -> Parameter:
    name = element.findtext("name", "")
    text = "".join(element.itertext())
    return Parameter(name, text[:text.rindex(name)].strip(), element.findtext("ptype", "void"),
                     element.get("group", ""), element.get("len", ""), element.get("class", ""))


def read_command(element: ElementTree.Element) -> Command:
    result = read_parameter(element.findall("proto")[0])
    aliases = [alias.attrib["name"] for alias in element.findall("alias")]
    return Command(result.name, result, [read_parameter(parameter) for parameter in element.findall("param")],
                   aliases[0] if aliases else result.name)


def apis_of(names: str, profile: str) -> set[str]:
    """`names` is an `api` or `supported` attribute."""
    apis = set()
    if {"gl", "glcore"} & set(names.split("|")):
        apis |= {profile} if profile in ("core", "compatibility") else {"core", "compatibility"}
    if "gles2" in names.split("|"):
        apis.add("es")
    return apis


def read_registry(path: Path, extensions: Iterable[str]) -> Registry:
    """`extensions` are the names, with their "GL_", of those to include."""
    root = ElementTree.parse(path).getroot()
    commands = {command.name: command for command in map(read_command, root.findall("commands/command"))}
    enums = {
        enum.attrib["name"]: Enum(enum.attrib["name"], int(enum.attrib["value"], 0),
                                  [group for group in enum.get("group", "").split(",") if group],
                                  block.get("type") == "bitmask")
        for block in root.findall("enums") for enum in block.findall("enum") if enum.get("api", "gl") == "gl"
    }

    def members(block: ElementTree.Element) -> list[Availability]:
        return ([commands[item.attrib["name"]].availability for item in block.findall("command")]
                + [enums[item.attrib["name"]].availability for item in block.findall("enum")])

    for feature in root.findall("feature"):
        version = int(feature.attrib["number"].replace(".", ""))
        for block in feature:
            for api in apis_of(feature.attrib["api"], block.get("profile", "")):
                for member in members(block):
                    if block.tag == "remove":
                        member.versions.pop(api, None)
                    else:
                        member.versions.setdefault(api, version)

    chosen = set(extensions)
    for extension in root.findall("extensions/extension"):
        if extension.attrib["name"] in chosen:
            for block in extension.findall("require"):
                apis = apis_of(block.get("api", extension.attrib["supported"]), block.get("profile", ""))
                for member in members(block) if apis else []:
                    member.extensions.setdefault(extension.attrib["name"], set()).update(apis)

    offered = {name: commands[name] for name in sorted(commands) if commands[name].availability}
    for command in offered.values():
        if unlisted := UNLISTED_ALIAS.fullmatch(command.name):
            command.canonical = "".join(part for part in unlisted.groups() if part)
        if command.canonical not in offered:
            command.canonical = command.name
    return Registry(offered, enums)
