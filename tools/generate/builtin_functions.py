"""Writes out the generic prototypes of spec/builtin_functions.txt and spec/texture_functions.txt as overloads."""
import itertools
import re
import sys
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from glsl_tables import Availabilities, expand
from table import quoted, read_table, write_generated

Item = TypeVar("Item", bound=Hashable)

KINDS = {"f": "float32", "d": "float64", "i": "int32", "u": "uint32", "b": "boolean"}
STAGES = ["vertex", "tess_control", "tess_evaluation", "geometry", "fragment", "compute"]
PRECISIONS = {"highp": "high", "mediump": "medium", "lowp": "low", "first": "first"}
ATOMICS = {"And": "bit_and", "Or": "bit_or", "Xor": "bit_xor", "CompSwap": "compare_swap"}
DIMENSIONS = {"1D": ("d1", 1), "2DRect": ("rectangle", 2), "2D": ("d2", 2), "3D": ("d3", 3), "Cube": ("cube", 3),
              "Buffer": ("buffer", 1)}
IMAGE_SHAPES = "1D 2D 3D Cube 2DRect Buffer 1DArray 2DArray CubeArray 2DMS 2DMSArray".split()
IMAGE_KINDS = {"every": "fiu", "integer": "iu", "float": "f"}
DOUBLES = "glsl4.00 ARB_gpu_shader_fp64"
NON_SQUARE = "glsl1.20 essl3.00"


@dataclass(frozen=True)
class Type:
    scalar: str = "f"
    rows: int = 1
    columns: int = 1
    kind: str = "numeric"
    shape: str = ""
    length: int = 0

    def code(self) -> str:
        flags = "".join(f", {int(word in self.shape)}" for word in ("Array", "MS", "Shadow"))
        shape = f"Dimension::{dimension(self.shape)[0]}{flags}" if self.shape else ""
        return (f"{{Type::Kind::{self.kind}, ScalarKind::{KINDS[self.scalar]}, {self.columns}, {self.rows}, "
                f"{{{shape}}}, {self.length}}}")


@dataclass(frozen=True)
class Parameter:
    type: Type
    role: str = "none"
    constraint: str = "none"
    direction: str = "in"

    def code(self) -> str:
        return f"{{{self.type.code()}, Direction::{self.direction}, Role::{self.role}, Constraint::{self.constraint}}}"


@dataclass(frozen=True)
class Overload:
    name: str
    result: Type
    parameters: tuple[Parameter, ...]
    section: str
    family: str
    precision: str
    access: str = "none"
    atomic: str = "none"
    coordinate_count: int = 0
    reference_component: int = -1
    projective: bool = False


Offered = Iterator[tuple[Overload, str, str]]  # With its availability and its stages.


def dimension(shape: str) -> tuple[str, int]:
    return next(value for prefix, value in DIMENSIONS.items() if shape.startswith(prefix))


def enumerator(name: str) -> str:
    words = name.replace("dFd", "dfd").replace("LOD", "Lod").removesuffix("ARB")
    words = re.sub(r"(?<=[a-z])(?=[A-Z]|\d[Dx])|(?<=[\dD])(?=[A-Z][a-z])", "_", words).lower()
    return "logical_not" if words == "not" else words


def atomic_operation(name: str) -> str:
    word = re.sub(r"^(imageAtomic|atomicCounter|atomic)|ARB$", "", name)
    return ATOMICS.get(word, word.lower())


def generic_type(word: str, scalar: str, columns: int, rows: int) -> Type:
    fixed = {"void": Type(kind="none"), "atomic_uint": Type("u", kind="atomic_counter"), "int": Type("i"),
             "uint": Type("u"), "T": Type(scalar), "mat": Type(scalar, rows, columns),
             "square": Type(scalar, rows, rows), "transposed": Type(scalar, columns, rows),
             "column": Type(scalar, rows), "row": Type(scalar, columns)}
    if match := re.fullmatch(r"([iub]?)(?:gen|vec)(\d?)", word):
        return Type(match[1] or scalar, int(match[2] or rows))
    return fixed[word]


def generic_parameter(text: str, scalar: str, columns: int, rows: int) -> Parameter:
    qualifier, _, word = text.rpartition(" ")
    return Parameter(generic_type(word, scalar, columns, rows),
                     constraint="none" if qualifier in ("", "out") else qualifier,
                     direction={"out": "out", "memory": "inout"}.get(qualifier, "in"))


def split_prototype(prototype: str) -> tuple[list[str], list[str]]:
    """The words before the parentheses, and the parameters."""
    head, parameters = prototype.rstrip(")").split("(")
    return head.split(), parameters.split(", ") if parameters else []


def general_overloads(row: dict[str, str]) -> Offered:
    (*precision, result, names), parameters = split_prototype(row["prototype"])
    family, _, atomic = row["family"].partition(" ")
    least_rows = 1 if "gen" in row["prototype"] else 2
    for name, scalar, columns, rows in itertools.product(expand(names), row["over"], range(2, 5), range(least_rows, 5)):
        overload = Overload(name, generic_type(result, scalar, columns, rows),
                            tuple(generic_parameter(text, scalar, columns, rows) for text in parameters),
                            row["section"], family, PRECISIONS[precision[0]] if precision else "highest",
                            atomic=atomic_operation(name) if atomic == "*" else atomic or "none")
        available = NON_SQUARE if result == "mat" and columns != rows else row["available"]
        yield overload, DOUBLES if scalar == "d" else available, row["stages"]


def resources(row: dict[str, str]) -> list[Type]:
    kind = "image" if row["prototype"].startswith("image") else "sampler"
    if row["shapes"] in IMAGE_KINDS:
        return [Type(scalar, kind=kind, shape=shape) for shape in IMAGE_SHAPES for scalar in IMAGE_KINDS[row["shapes"]]]
    return [Type(scalar, kind=kind, shape=shape.lstrip("g"))
            for shape in row["shapes"].split() for scalar in ("fiu" if shape[0] == "g" else "f")]


def lookup_result(name: str, access: str, resource: Type) -> Type:
    if access == "size":
        axes = 2 if resource.shape.startswith("Cube") else dimension(resource.shape)[1]
        return Type("i", axes + ("Array" in resource.shape))
    if "Shadow" in resource.shape and access in ("implicit_lod", "explicit_lod", "gradients"):
        return Type("f", 4 if name.startswith("shadow") else 1)
    return {"query_lod": Type("f", 2), "levels": Type("i"), "samples": Type("i"), "store": Type(kind="none"),
            "atomic": Type(resource.scalar)}.get(access, Type(resource.scalar, 4))


def lookup_parameter(word: str, access: str, resource: Type) -> Parameter:
    axes = dimension(resource.shape)[1]
    return {
        "level": Parameter(Type("i"), "lod"),
        "ddx": Parameter(Type("f", axes), word),
        "ddy": Parameter(Type("f", axes), word),
        "offset": Parameter(Type("i", axes), word, "gather_offset" if access == "gather" else "texel_offset"),
        "offsets": Parameter(Type("i", 2, length=4), word, "gather_offsets"),
        "component": Parameter(Type("i"), word, "component"),
        "compare": Parameter(Type(resource.scalar), word),
        "data": Parameter(Type(resource.scalar), word),
        "texel_data": Parameter(Type(resource.scalar, 4), "data"),
    }.get(word, Parameter(Type(), word))


def with_arguments(base: Overload, resource: Type, words: list[str]) -> Iterator[Overload]:
    """One overload, or two where a projective coordinate has a short form."""
    first = Parameter(resource, "resource")
    if not words or words[0] not in ("P", "Pq", "position", "texel"):
        yield replace(base, parameters=(first, *(lookup_parameter(word, base.access, resource) for word in words)))
        return
    form, *others = words
    layer = "Array" in resource.shape and form != "position" and not (form == "texel" and "Cube" in resource.shape)
    count = dimension(resource.shape)[1] + layer
    reference = max(count, 2) if "Shadow" in resource.shape and form[0] == "P" and "reference" not in others else -1
    size = max(count, reference + 1)
    sample = [Parameter(Type("i"), "sample")] if "MS" in resource.shape else []
    rest = sample + [lookup_parameter(word, base.access, resource) for word in others]
    for rows in sorted({size + 1, 4}) if form == "Pq" else [size]:
        coordinate = Parameter(Type("i" if form == "texel" else "f", rows), "coordinate")
        yield replace(base, parameters=(first, coordinate, *rest), coordinate_count=count,
                      reference_component=reference, projective=form == "Pq")


def lookup_overloads(row: dict[str, str]) -> Offered:
    (names,), words = split_prototype(row["prototype"])
    access = row["access"]
    for pattern, resource in itertools.product(expand(names), resources(row)):
        legacy = ("shadow" if "Shadow" in resource.shape else "texture") + resource.shape.removesuffix("Shadow")
        name = pattern.replace("@", legacy)
        base = Overload(name, lookup_result(name, access, resource), (), row["section"],
                        "image" if resource.kind == "image" else "texture",
                        "high" if access in ("size", "levels", "samples", "atomic") else "first", access,
                        atomic_operation(name) if access == "atomic" else "none")
        for overload in with_arguments(base, resource, [word for word in words if word[0] != "["]):
            yield overload, row["available"], row["stages"]
        for overload in with_arguments(base, resource, [word.strip("[]") for word in words]):
            yield overload, row["available"], "fragment" if "[bias]" in words else row["stages"]


def index_of(pool: dict[Item, int], item: Item) -> int:
    return pool.setdefault(item, len(pool))


class Runs:
    """An array that holds each distinct run of elements once."""

    def __init__(self) -> None:
        self.elements: list[str] = []
        self.starts: dict[tuple[str, ...], int] = {}

    def start(self, run: list[str]) -> int:
        if tuple(run) not in self.starts:
            self.starts[tuple(run)] = len(self.elements)
            self.elements += run
        return self.starts[tuple(run)]


def array(element_type: str, name: str, elements: list[str]) -> str:
    return f"constexpr {element_type} {name}[] = {{\n" + "".join(f"  {element},\n" for element in elements) + "};\n"


def overload_table(offers: dict[Overload, list[tuple[str, str]]], names: list[str], functions: dict[str, int]) -> str:
    availabilities, parameter_runs, offer_runs = Availabilities(), Runs(), Runs()
    sections: dict[str, int] = {}
    overloads = sorted(offers, key=lambda overload: overload.name)
    rows = []
    for overload in overloads:
        choices = [f"{{{availabilities.value(text)}, {sum(1 << STAGES.index(s) for s in stages.split() or STAGES)}}}"
                   for text, stages in offers[overload]]
        rows.append(
            f"{{BuiltinFunction::{enumerator(overload.name)}, Family::{overload.family}, Access::{overload.access}, "
            f"AtomicOperation::{overload.atomic}, ResultPrecision::{overload.precision}, {overload.result.code()}, "
            f"{overload.coordinate_count}, {overload.reference_component}, {int(overload.projective)}, "
            f"{names.index(overload.name)}, {parameter_runs.start([each.code() for each in overload.parameters])}, "
            f"{offer_runs.start(choices)}, {len(overload.parameters)}, {len(choices)}, "
            f"{index_of(sections, overload.section)}}}")
    by_name = [overload.name for overload in overloads]
    return ("namespace refgl::glsl::builtin_table {\n" + availabilities.definitions()
            + array("std::string_view", "names", [quoted(name) for name in names])
            + array("std::string_view", "sections", [quoted(f"GLSL 4.60 §{section}") for section in sections])
            + array("std::uint16_t", "first_overloads", [str(by_name.index(name)) for name in names] + [str(len(rows))])
            + array("std::uint16_t", "function_names", [str(index) for index in functions.values()])
            + array("BuiltinParameter", "parameters", parameter_runs.elements)
            + array("Offer", "offers", offer_runs.elements) + array("Overload", "overloads", rows) + "}\n")


def main(output: Path, general_table: Path, lookup_table: Path) -> None:
    offers: dict[Overload, list[tuple[str, str]]] = {}
    for overload, available, stages in itertools.chain(*map(general_overloads, read_table(general_table)),
                                                       *map(lookup_overloads, read_table(lookup_table))):
        known = offers.setdefault(overload, [])
        known += [(choice, stages) for choice in available.split(" or ") if (choice, stages) not in known]
    names = sorted({overload.name for overload in offers})
    functions: dict[str, int] = {}
    for index, name in enumerate(names):
        functions.setdefault(enumerator(name), index)
    write_generated(output / "glsl/builtin_functions.hpp",
                    "#pragma once\n#include <cstdint>\nnamespace refgl::glsl {\n"
                    "enum class BuiltinFunction : std::uint16_t {\n"
                    + "".join(f"  {function},\n" for function in functions) + "};\n}\n")
    write_generated(output / "glsl/builtin_overloads.inc", overload_table(offers, names, functions))


if __name__ == "__main__":
    main(*(Path(argument) for argument in sys.argv[1:]))
