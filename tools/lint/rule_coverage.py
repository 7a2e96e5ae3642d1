"""Fails if a row of spec/rules is missing from the list of rules that the tests triggered."""
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def rule_ids(table: Path) -> list[str]:
    rows = [line for line in table.read_text(encoding="utf-8").splitlines() if line.strip() and line[0] != "#"]
    return [row.split("|")[0].strip() for row in rows[1:]]


def main(record: Path) -> int:
    triggered = set(record.read_text(encoding="utf-8").split()) if record.exists() else set()
    tables = {table: rule_ids(table) for table in sorted((ROOT / "spec/rules").glob("*.txt"))}
    untested = {table: [rule for rule in rules if rule not in triggered] for table, rules in tables.items()}
    for table, rules in untested.items():
        if rules:
            print(f"{table.relative_to(ROOT)}: no test triggers {', '.join(rules)}")
    total, missing = sum(map(len, tables.values())), sum(map(len, untested.values()))
    print(f"rules: tests trigger {total - missing} of {total}")
    return 1 if missing else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
