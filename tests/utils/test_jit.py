"""Compiling says so to a person, and survives a numba whose private parts have changed."""

import os
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import numba
import pytest
from nbclient import NotebookClient

import pagerank_kernels
from pagerank_kernels.utils.jit import MESSAGE

PROGRAM = (
    "import pagerank_kernels as pk; print(pk.pagerank([[0, 1], [0, 0]], method='power').x * 57)"
)


def python(code, cache, **streams):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.run([sys.executable, "-c", code], env=environment, check=True, **streams)


@pytest.mark.skipif(os.name == "nt", reason="needs a pseudo-terminal")
def test_a_terminal_is_told_once_and_only_while_the_cache_is_cold(tmp_path):
    for times in 1, 0:
        screen, terminal = os.openpty()
        python(PROGRAM, tmp_path, stderr=terminal)
        os.write(terminal, b"end")
        assert os.read(screen, 9999).decode().count(MESSAGE) == times
        os.close(screen), os.close(terminal)


def test_a_cell_is_told(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(PROGRAM) for _ in "12"])
    first, second = NotebookClient(notebook).execute().cells
    printed = ["".join(output.text for output in cell.outputs) for cell in (first, second)]
    assert printed == [f"{MESSAGE}\n[20. 37.]\n", "[20. 37.]\n"]


def test_a_small_graph_is_ranked_without_compiling(tmp_path):
    code = (
        "import pagerank_kernels as pk; from numba.core import event\n"
        "with event.install_recorder('numba:compile') as events:\n"
        "    docs = pk.load_graph('python-docs')\n"
        "    assert pk.pagerank(docs).error_bound <= 1e-10\n"
        "    assert pk.pagerank(docs, personalization={docs.nodes[7]: 1}).success\n"
        "    assert pk.pagerank([[0, 0.5, 2], [1, 0, 0], [0, 0, 0]]).success\n"
        "    assert pk.pagerank({'a': ['b'], 'b': ['a', 'c']}).success\n"
        "print(len(events.buffer))"
    )
    assert python(code, tmp_path, capture_output=True, text=True).stdout == "0\n"


def test_without_numbas_private_parts_the_answer_is_the_same_and_a_pipe_hears_nothing(tmp_path):
    changed = (
        "import numba.core.caching as c, numba.core.cpu as u, numba.core.dispatcher\n"
        "c.FunctionCache = object\n"
        "import numba; numba.version_info = numba.version_info._replace(short=(9, 0))\n"
        "import sys; sys.modules['numba.core.cpu'] = None\n"
        "import pagerank_kernels.utils.numba_internals as j\n"
        "assert j.PackageCache is j.register_subroutine is None and not j.NO_REFERENCE_COUNTS\n"
        "sys.modules['numba.core.cpu'] = u\n"
    )
    done = python(changed + PROGRAM, tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[20. 37.]\n", "")


@pytest.fixture
def copy(tmp_path):
    """A copy of the package that may be edited, with a cold cache."""
    source = Path(pagerank_kernels.__file__).parent
    ignored = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(source, tmp_path / source.name, ignore=ignored)


def compiles(copy):
    """Whether a new process has to compile anything to run the program from this copy."""
    code = (
        "from numba.core import event\n"
        "with event.install_recorder('numba:compile') as events:\n"
        f"    {PROGRAM}\n"
        "print(bool(events.buffer))"
    )
    done = python(code, copy.parent / "cache", cwd=copy.parent, capture_output=True, text=True)
    scores, answer = done.stdout.splitlines()
    assert scores == "[20. 37.]"
    return answer == "True"


def replace(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.slow
def test_the_disk_cache_notices_a_constant_and_survives_a_students_edit(copy):
    assert compiles(copy)
    replace(copy / "kernels.py", "def sfw(", "def my_sfw(")
    assert not compiles(copy)
    replace(copy / "core" / "driver.py", "CHUNK_WORK = 1 << 21", "CHUNK_WORK = 1 << 20")
    assert compiles(copy)


@pytest.mark.slow
def test_a_disk_cache_that_names_a_class_of_an_earlier_release_is_discarded(copy):
    assert compiles(copy)
    for index in copy.parent.glob("cache/**/*.nbi"):
        version = pickle.dumps(numba.__version__)
        index.write_bytes(version + b"cpagerank_kernels.gone\nGram\n.")
    assert compiles(copy)
    assert not compiles(copy)
