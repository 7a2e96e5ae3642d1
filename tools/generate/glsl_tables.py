"""Turns the grammar's tokens, spec/keywords.txt and spec/builtin_variables.txt into C++.

An availability is a list of words. glsl1.30 and essl3.00 name the first version that has something, and glsl1.10-4.30
the first and the last. `compatibility` keeps the desktop versions to that profile, which all before 1.40 have.
`spirv` alone says that no GLSL has it. Any other word is an extension that brings it.
"""
import re
import sys
from pathlib import Path

from table import quoted, read_table, write_generated

STAGES = ["vert", "tesc", "tese", "geom", "frag", "comp"]


def expand(words: str) -> list[str]:
    """The words, with a{b,c} written out as ab and ac."""
    result = []
    for word in words.split():
        group = re.search(r"\{([^{}]*)\}", word)
        if not group:
            result.append(word)
            continue
        for choice in group[1].split(","):
            result += expand(word[:group.start()] + choice + word[group.end():])
    return result


class Availabilities:
    """Writes Availability values, and the lists of extensions that they point to."""

    def __init__(self) -> None:
        self.lists: dict[tuple[str, ...], str] = {}

    def value(self, text: str) -> str:
        ranges = {"glsl": "{}", "essl": "{}"}
        extensions = []
        for word in expand(text):
            if match := re.fullmatch(r"(glsl|essl)(\d\.\d\d)(?:-(\d\.\d\d))?", word):
                ranges[match[1]] = f"{{{match[2]}, {match[3] or 0}}}".replace(".", "")
            elif word not in ("compatibility", "spirv"):
                extensions.append(f"Extension::{word}")
        name = self.lists.setdefault(tuple(extensions), f"extensions_{len(self.lists)}") if extensions else "{}"
        return f"{{{ranges['glsl']}, {ranges['essl']}, {str('compatibility' in text.split()).lower()}, {name}}}"

    def definitions(self) -> str:
        return "".join(f"constexpr Extension {name}[] = {{{', '.join(items)}}};\n"
                       for items, name in self.lists.items())


def terminals(grammar: Path) -> str:
    text = re.sub(r"//.*", "", grammar.read_text(encoding="utf-8"))
    names = re.findall(r"\w+", text.split("tokens {")[1].split("}")[0])
    return ("#pragma once\n#include <cstdint>\nnamespace refgl::glsl::syntax {\n"
            f"enum class Terminal : std::uint8_t {{ none, {', '.join(names)} }};\n}}\n")


def table_source(header: str, space: str, row_type: str, function: str, lists: Availabilities, rows: list[str]) -> str:
    body = "".join(f"  {{{row}}},\n" for row in rows)
    return (f'#include "{header}"\nnamespace {space} {{\nnamespace {{\n{lists.definitions()}'
            f"constexpr {row_type} rows[] = {{\n{body}}};\n}}\n"
            f"std::span<const {row_type}> {function}() {{ return rows; }}\n}}\n")


def keywords(table: Path) -> str:
    lists = Availabilities()
    rows = [f"{quoted(word)}, Terminal::{row['token'] or 'none'}, {lists.value(row['keyword'])}, "
            f"{lists.value(row['reserved'])}" for row in read_table(table) for word in expand(row["words"])]
    return table_source("glsl/syntax/keywords.hpp", "refgl::glsl::syntax", "Keyword", "all_keywords", lists, rows)


def limit_function(expression: str) -> str:
    """Arithmetic on the names of spec/limits.txt, as a function of Limits."""
    if not expression:
        return "nullptr"
    values = re.sub(r"[A-Z][A-Z_]+", lambda name: f"limits.{name[0].lower()}", expression)
    return f"[]([[maybe_unused]] const Limits& limits) {{ return std::array<int, 3>{{{values}}}; }}"


def builtin_variables(table: Path) -> str:
    lists = Availabilities()
    rows = []
    for row in read_table(table):
        stages = sum(1 << STAGES.index(stage) for stage in row["stages"].split() or STAGES)
        *qualifiers, type_name = row["declaration"].split()
        for name in expand(row["names"]):
            size = row["size"]
            if size == "=":
                size = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name.removeprefix("gl_")).upper()
            rows.append(f"{quoted(name)}, {quoted(row['inside'])}, {stages}, {quoted(' '.join(qualifiers))}, "
                        f"{quoted(type_name)}, {limit_function(size)}, {quoted(size)}, "
                        f"BuiltinVariable::{row['meaning'] or 'none'}, {lists.value(row['availability'])}, "
                        f"{quoted(row['section'])}")
    return table_source("glsl/builtin_variable_table.hpp", "refgl::glsl", "BuiltinRow", "all_builtin_rows", lists, rows)


def main(output: Path, grammar: Path, keyword_table: Path, variable_table: Path) -> None:
    write_generated(output / "glsl/syntax/terminal.hpp", terminals(grammar))
    write_generated(output / "glsl/syntax/all_keywords.cpp", keywords(keyword_table))
    write_generated(output / "glsl/all_builtin_rows.cpp", builtin_variables(variable_table))


if __name__ == "__main__":
    main(*(Path(argument) for argument in sys.argv[1:]))
