"""Every example in the docstrings, the README and docs/ runs, and the notebooks too."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import sage_fglm

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
ENVIRONMENT = "from sage.repl.ipython_kernel.all_jupyter import *\nfrom sage_fglm import *\n"
# Dask logs at moments of its own, as when a heartbeat meets a closing worker, and the doctester
# would take that for an example's output. A task's error still reaches the example as an exception.
QUIET_DASK = dict.fromkeys(["distributed", "distributed.client", "distributed.gc"], "critical")


def run_examples(files, folder):
    """Sage's doctester on these files, in ``folder``. Returns how many examples ran."""
    (folder / "examples_environment.py").write_text(ENVIRONMENT)
    command = [sys.executable, "-m", "sage.doctest", "--environment=examples_environment"]
    options = ["--force-lib", "--optional=sage", "--random-seed=1", "--stats-path=stats.json"]
    done = subprocess.run(
        [*command, *options, *files],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder), "DASK_LOGGING": repr(QUIET_DASK)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return sum(map(int, re.findall(r"\[(\d+) tests?,", done.stdout)))


def count_prompts(texts):
    return sum(len(re.findall(r"^ *sage: (?!.*# not tested)", text, re.M)) for text in texts)


@pytest.mark.slow
def test_docstring_examples(tmp_path):
    files = [f for f in (ROOT / "sage_fglm").rglob("*.py") if "sage: " in f.read_text()]
    assert run_examples(files, tmp_path) == count_prompts(f.read_text() for f in files)


@pytest.mark.slow
def test_manual_examples(tmp_path):
    texts = []
    for page in PAGES:
        blocks = re.findall(r"^```sage\n(.*?)^```", page.read_text(), re.M | re.S)
        if blocks and page.name != "reference.md":  # its examples are the docstrings'
            texts.append(page.read_text())
            indented = re.sub(r"^(?=.)", "    ", "\n".join(blocks), flags=re.M)
            (tmp_path / f"{page.stem}.rst").write_text(f"::\n\n{indented}")
    assert run_examples(sorted(tmp_path.glob("*.rst")), tmp_path) == count_prompts(texts)


@pytest.mark.slow
def test_the_reference_is_current():
    made = subprocess.check_output([sys.executable, ROOT / "scripts/reference.py"], text=True)
    assert made == (ROOT / "docs/reference.md").read_text(), "run `make reference`"


@pytest.mark.parametrize("name", sage_fglm.__all__)
def test_public_names_have_examples(name):
    value = getattr(sage_fglm, name)
    assert "sage: " in value.__doc__ or issubclass(value, Exception)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text(), flags=re.S)
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


@pytest.mark.slow
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook(path, tmp_path):
    import nbformat
    from nbclient import NotebookClient

    notebook = nbformat.read(path, as_version=4)
    assert notebook.metadata.kernelspec.name == "sagemath"
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []


@pytest.mark.slow
def test_demo():
    printed = subprocess.check_output([sys.executable, ROOT / "scripts/demo.py"], text=True)
    assert "Singular finds the same N and G: True" in printed
    right, expected = (int(n.replace(",", "")) for n in re.findall(r": (\d{3},\d{3})\n", printed))
    assert abs(right - expected) < 700  # five standard deviations
