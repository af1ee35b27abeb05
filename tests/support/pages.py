"""The code in the documentation, where a comment that starts with "prints: " gives a line of its output."""

import re
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"


def code_blocks(page, language):
    blocks = re.findall(rf"^```{language}\n(.*?)^```$", (DOCS / page).read_text(), re.MULTILINE | re.DOTALL)
    assert blocks, f"{page} has no {language} code"
    return blocks


def promised_output(code):
    return "".join(line + "\n" for line in re.findall(r"prints: (.*?)(?: \*/)?$", code, re.MULTILINE))
