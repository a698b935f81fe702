"""Runs the commands and code of the README and of every Markdown page, in reading order.

A page's Python blocks share one process, and all its blocks share one empty folder. The line before
a block can change that: `<!-- file: NAME -->` writes it to NAME, and `<!-- tested by: WHERE -->`
leaves it to another test.
"""

import os
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("book/*.md"))]
SHOWN_ONLY = {"", "text", "csv", "json", "toml", "yaml", "bibtex", "latex"}
BLOCK = re.compile(
    r"^(?: *<!-- (?P<note>file|tested by): (?P<argument>\S+) -->\n+)?"
    r" *```(?P<language>[^`\n]*)\n(?P<body>.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)


def as_script(markdown):
    """Return one Python program that does what the page tells its reader to do."""
    steps = []
    for block in BLOCK.finditer(markdown):
        note, argument, language = block.group("note", "argument", "language")
        body = textwrap.dedent(block["body"])
        if note == "file":
            steps.append(f"__import__('pathlib').Path({argument!r}).write_text({body!r}, 'utf-8')")
        elif note == "tested by":
            path, _, test = argument.partition("::")
            other = (ROOT / path).read_text(encoding="utf-8")
            assert not test or f"def {test}(" in other, f"there is no {argument}"
        elif language == "python":
            steps.append(body)
        elif language == "bash":
            command = ["bash", "-euo", "pipefail", "-c", body]
            steps.append(f"__import__('subprocess').run({command!r}, check=True)")
        else:
            assert language in SHOWN_ONLY or language[0] == "{", f"nothing runs {language} blocks"
    return "\n".join(steps)


def run(markdown, folder):
    script = folder / "page_snippets.py"
    script.write_text(as_script(markdown), encoding="utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        [sys.executable, script],
        cwd=folder,
        env={**os.environ, "PATH": path},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
    )


@pytest.mark.notebooks
@pytest.mark.skipif(os.name == "nt", reason="the pages' commands are written for bash")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_page_does_what_it_says(page, tmp_path):
    done = run(page.read_text(encoding="utf-8"), tmp_path)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-4000:]


@pytest.mark.skipif(os.name == "nt", reason="needs bash")
@pytest.mark.parametrize(
    ("last", "works"),
    [
        ("```python\nassert open('b').read() == word + '\\n'\n```", True),
        ("```python\nassert word == 'bye'\n```", False),
        ("```bash\nfalse | cat\ntrue\n```", False),
        ("````{note}\n  ```bash\n  false\n  ```\n````", False),
    ],
)
def test_blocks_run_in_order_and_a_failure_is_noticed(last, works, tmp_path):
    page = "<!-- file: a -->\n```text\nhi\n```\n```python\nword = 'hi'\n```\n```bash\ncp a b\n```\n"
    assert (run(page + last, tmp_path).returncode == 0) == works
