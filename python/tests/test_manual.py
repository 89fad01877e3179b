"""The manual's Python and the notebook run as written."""

import ast
import json
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^```python\n(.*?)^```\n(?:\n```text\n(.*?)^```)?", re.DOTALL | re.MULTILINE)
PAGES = [page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if BLOCK.search(page.read_text())]


def test_the_pages_are_found():
    assert {"README.md", "python.md"} <= {page.name for page in PAGES}


@pytest.mark.filterwarnings("ignore::ovenbird.OvenbirdWarning")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs_and_prints_what_it_says(page, desk, capsys):
    names = {}
    for code, printed in BLOCK.findall(page.read_text()):
        exec(compile(code, page.name, "exec"), names)  # noqa: S102
        assert capsys.readouterr().out == printed or not printed, code


@pytest.mark.filterwarnings("error::ovenbird.OvenbirdWarning", "ignore:the earlier schedule was repaired")
def test_the_notebook_runs_and_shows_charts(desk):
    names, shown = {}, []
    for cell in json.loads((ROOT / "examples/planning.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            # As in a notebook, a cell shows its last expression.
            code = ast.parse("".join(cell["source"]))
            last = code.body.pop() if isinstance(code.body[-1], ast.Expr) else None
            exec(compile(code, "cell", "exec"), names)  # noqa: S102
            shown.append(last and eval(compile(ast.Expression(last.value), "cell", "eval"), names))
    charts = [value._repr_svg_() for value in shown if hasattr(value, "_repr_svg_")]
    assert len(charts) == 2 and all(chart.startswith("<svg") for chart in charts)
    assert any(batch.fixed for batch in names["tuesday"].batches)
    assert not names["verdict"] and (desk / "tuesday.xlsx").is_file()
