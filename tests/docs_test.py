"""The code in README.md and docs/ runs, and their links hold. docs/development.md gives the rule for such code."""

import os
import re
import shlex
import subprocess
from pathlib import Path

from support.command import PERPEND, ROOT, CommandTest
from support.pages import promised_output

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^(?:<!-- (?P<mark>given|not run):(?P<given>(?:(?!-->).)*)-->\s*)?^```cpp\n(?P<code>.*?)^```$",
    re.MULTILINE | re.DOTALL,
)
INCLUDE = re.compile(r"^#include.*$", re.MULTILINE)
PRELUDE = ["<cassert>", "<cmath>", "<cstdio>", "<iostream>", "<perpend/perpend.hpp>", "<vector>"]


def as_namespace(number, page, text, block):
    """The block as a function run() in a namespace of its own, with the page's line numbers."""

    def located(part):
        line = text.count("\n", 0, block.start(part)) + 1
        return f'\n#line {line} "{page}"\n{INCLUDE.sub("", block[part])}\n' if block[part] else ""

    source = located("given") + located("code")
    if re.search(r"\bint main\(\)", source):
        # Only the real main() may end without a return, so the block's must be its last function.
        source = source[: source.rindex("}")].replace("int main()", "int run()") + "return 0; }"
    else:
        source = f"int run() {{{source}return 0; }}"
    return f"namespace block_{number} {{\n{source}\n}}\n"


def program():
    includes, namespaces, calls = [f"#include {header}" for header in PRELUDE], [], []
    for page in PAGES:
        text = page.read_text()
        for block in BLOCK.finditer(text):
            if block["mark"] == "not run":
                continue
            includes += INCLUDE.findall(block[0])
            calls.append(f'std::puts("{page.name}"); if (block_{len(calls)}::run() != 0) return 1;')
            namespaces.append(as_namespace(len(namespaces), page, text, block))
    return "\n".join([*includes, *namespaces, "int main() {", "std::setbuf(stdout, nullptr);", *calls, "}"]), len(calls)


def prose(page):
    return re.sub(r"^```.*?^```$", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class DocsTest(CommandTest):
    def setUp(self):
        super().setUp()
        (self.here / "build").mkdir()
        (self.here / "build" / "perpend").symlink_to(Path(PERPEND).resolve())
        (self.here / "data").symlink_to(ROOT / "data")

    def succeeds(self, command):
        run = subprocess.run(command, shell=True, cwd=self.here, text=True, capture_output=True, timeout=500)
        self.assertEqual(run.returncode, 0, f"{command}\n{run.stdout}{run.stderr}")
        return run.stdout

    def test_cpp_blocks(self):
        source, count = program()
        self.assertGreater(count, 0)
        self.put("blocks.cpp", source)
        library = Path(os.environ["PERPEND_LIBRARY"])
        linking = shlex.join([str(library), f"-Wl,-rpath,{library.parent}"])
        self.succeeds(f"{os.environ['PERPEND_COMPILER']} -UNDEBUG blocks.cpp {linking} -o blocks")
        printed = self.succeeds("./blocks").splitlines()
        for line in promised_output(source).splitlines():
            self.assertIn(line, printed)

    def test_links(self):
        for page in PAGES:
            for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([^)]*))?\)", prose(page)):
                with self.subTest(page=page.name, path=path, anchor=anchor):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))

    def test_command_lines(self):
        for page in (ROOT / "README.md", ROOT / "docs" / "command.md"):
            lines = re.findall(r"^ *(build/perpend (?:.*\\\n)*.*)$", page.read_text(), re.MULTILINE)
            self.assertTrue(lines, page)
            for line in lines:
                self.succeeds(line)
