"""The kernel cache, on a two-file package that is run in new processes."""

import os
import subprocess
import sys

import pytest

from milkrun.jit import helper_kernel

MAIN = """
import milkrun.monitor
from milkrun.jit import kernel, warm_up
from milkrun.monitor import Monitor
from .inner import factor

milkrun.monitor.POLL_S = 60  # so that the compile ends before the first poll

class Aloud(Monitor):
    say = staticmethod(print)

@kernel
def outer(x):
    return x * factor()

print(warm_up(lambda: outer(7), Aloud(), "it"))
"""
INNER = "from milkrun.jit import helper_kernel\n@helper_kernel\ndef factor():\n    return {}\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy/main.py").write_text(MAIN)
    (tmp_path / "toy/inner.py").write_text(INNER.format(2))

    def run_toy():
        cache = {**os.environ, "MILKRUN_CACHE": str(tmp_path / "cache")}
        words = [sys.executable, "-B", "-m", "toy.main"]
        return subprocess.check_output(words, cwd=tmp_path, env=cache, text=True)

    return run_toy


def test_only_the_first_run_compiles_until_a_called_file_changes(run, tmp_path):
    assert run() == "Compiling it. This happens once and can take a minute.\n14\n"
    assert run() == "14\n"
    (tmp_path / "toy/inner.py").write_text(INNER.format(3))
    assert run().endswith("\n21\n")


def test_a_damaged_cache_is_made_again(run, tmp_path):
    run()
    stored = list((tmp_path / "cache").glob("kernels/*/*"))
    assert stored
    for file in stored:
        file.write_bytes(file.read_bytes()[:-200] + bytes(200))
    assert run().endswith("minute.\n14\n")
    assert run() == "14\n"


def test_nothing_is_written_beside_the_source_and_an_unwritable_cache_is_no_error(run, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be")
    assert run().endswith("\n14\n")
    assert sorted(file.name for file in (tmp_path / "toy").iterdir()) == ["inner.py", "main.py"]


def test_python_cannot_call_a_helper_kernel():
    with pytest.raises(TypeError, match="Only a kernel"):
        helper_kernel(lambda: 1)()
