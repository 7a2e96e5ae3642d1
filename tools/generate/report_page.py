"""Joins the HTML report's page, style sheet and scripts into the strings of conformance/report/page.hpp."""
import base64
import hashlib
import sys
from pathlib import Path

from table import write_generated


def policy_hash(text: str) -> str:
    """How a content security policy names the one script or style sheet that it lets through."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def constant(name: str, text: str) -> str:
    if ')page"' in text:
        sys.exit(f"{name} holds the end of a raw string")
    return f'constexpr std::string_view refgl::conformance::{name} = R"page({text})page";\n'


def main(output: Path, page: Path, style_sheet: Path, scripts: list[Path]) -> None:
    style = style_sheet.read_text(encoding="utf-8")
    script = '"use strict";\n' + "".join(path.read_text(encoding="utf-8") for path in scripts)
    if "</script" in script or "<!--" in script:
        sys.exit("the report's script holds text that would end its element")
    policy = f"default-src 'none'; img-src data:; style-src {policy_hash(style)}; script-src {policy_hash(script)}"
    start = page.read_text(encoding="utf-8").partition("</body>")[0]
    start = start.replace("@POLICY@", policy).replace("@STYLE@", style)
    write_generated(output / "conformance/report/page.cpp",
                    '#include "conformance/report/page.hpp"\n' + constant("report_page_start", start)
                    + constant("report_page_script", f"<script>{script}</script>\n"))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), Path(sys.argv[3]), [Path(argument) for argument in sys.argv[4:]])
