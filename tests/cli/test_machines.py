"""Machines unlike the developer's: other shells and code pages, no cache folder, and a busy compiler."""

import io
import os
import subprocess
import sys
import threading
import time

import pytest

from bnviz.cli import output
from bnviz.common.clock import Stopwatch, one_time_cost
from bnviz.formats.text.shell_words import CMD, POSIX, POWERSHELL, command_text
from tests.support import ROOT


@pytest.mark.parametrize(
    ("word", "posix", "powershell", "cmd"),
    [
        ("BP=LOW", "BP=LOW", "BP=LOW", "BP=LOW"),
        ("my file.bif", "'my file.bif'", "'my file.bif'", '"my file.bif"'),
        ("CO2=<7.5", "'CO2=<7.5'", "'CO2=<7.5'", '"CO2=<7.5"'),
        ("lw:a=1,b=2", "lw:a=1,b=2", "'lw:a=1,b=2'", "lw:a=1,b=2"),
        ("it's $5", """'it'"'"'s $5'""", "'it''s $5'", '"it\'s $5"'),
        ("1e-05", "1e-05", "'1e-05'", "1e-05"),
        ("5%-10%", "5%-10%", "'5%-10%'", '^"5^%-10^%^"'),
        ("a b\\", "'a b\\'", "'a b\\'", '"a b\\\\"'),
    ],
)
def test_a_word_is_quoted_for_each_shell(word, posix, powershell, cmd):
    assert [command_text([word], shell) for shell in (POSIX, POWERSHELL, CMD)] == [posix, powershell, cmd]


def test_a_code_page_gets_words_for_its_missing_letters(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\n", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    output.spell_out_what_cannot_be_printed()
    output.print_table([["α_r → ε", "log₁₀ k̂ ≤ é"], ["x", "雨"]])
    expected = ["alpha_r -> epsilon  log10 k-hat <= é", "x                   \\u96e8"]
    assert stream.buffer.getvalue().decode("cp1252").splitlines() == expected


def test_the_package_works_without_a_cache_folder_and_leaves_slow_imports_for_later(tmp_path):
    (file := tmp_path / "file").touch()
    nowhere = dict.fromkeys(("HOME", "USERPROFILE", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(file / "folder"))
    code = (
        "import sys, bnviz, bnviz.jit.cache, bnviz.jit.kernels as c, bnviz.app.views.shell\n"
        "print(bnviz.jit.cache.cache_folder(), c.kernel(lambda x: x + 1)(1), len(bnviz.load('asia')))\n"
        "print(*{'pgmpy', 'pandas', 'optuna', 'scipy.stats'} & sys.modules.keys())"
    )
    done = subprocess.run([sys.executable, "-c", code], env=os.environ | nowhere, cwd=ROOT, capture_output=True)
    assert done.stdout.split() == [b"None", b"2", b"8"], done.stderr


def test_compiling_stops_the_clock_of_its_own_thread_alone(monkeypatch):
    now = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: now[0])
    mine, theirs = Stopwatch(), []

    def compile_for_five_seconds():
        stopwatch = Stopwatch()
        with one_time_cost():
            now[0] += 5
        now[0] += 1
        theirs.append(stopwatch.seconds)

    (thread := threading.Thread(target=compile_for_five_seconds)).start()
    thread.join()
    assert (mine.seconds, theirs) == (pytest.approx(6), [1])
