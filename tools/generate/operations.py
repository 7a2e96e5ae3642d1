"""Turns spec/operations.txt into the Operation enum and its records."""
import sys
from pathlib import Path

from table import quoted, read_table, write_generated

KINDS = {"f": "float32", "d": "float64", "i": "int32", "u": "uint32", "b": "boolean", "w": "word"}


def record(row: dict[str, str]) -> str:
    result, operands = row["signature"].rstrip("*").split("=")
    accuracy, _, ulps = row["accuracy"].partition(" ")
    kinds = ", ".join(f"OperandKind::{KINDS[letter]}" for letter in operands)
    commutes = "true" if row["signature"].endswith("*") else "false"
    return (f'  {{{quoted(row["name"])}, OperandKind::{KINDS[result]}, {len(operands)}, {{{kinds}}}, {commutes}, '
            f'Undefined::{row["undefined"] or "never"}, Accuracy::{accuracy}, {ulps or 0}, '
            f'{quoted(row["meaning"])}}},\n')


def main(output: Path, table: Path) -> None:
    rows = read_table(table)
    write_generated(
        output / "base/operations.hpp",
        '#pragma once\n#include "base/operation.hpp"\n#include "base/operation_record.hpp"\nnamespace refgl {\n'
        + "enum class Operation : std::uint8_t {\n" + "".join(f'  {row["name"]},\n' for row in rows) + "};\n"
        + f"inline constexpr std::size_t operation_count = {len(rows)};\n"
        + "inline constexpr OperationRecord operation_records[operation_count] = {\n"
        + "".join(record(row) for row in rows) + "};\n"
        + "constexpr const OperationRecord& record_of(Operation operation) {\n"
        + "  return operation_records[static_cast<std::size_t>(operation)];\n}\n}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
