"""Whatever is wrong with Numba's cache or compiler, the work goes on."""

import errno
import os
import subprocess
import sys

import numba
import pytest
from numba.core import caching

from rbr_agents.compiled import Kernel


def double(number):
    return 2 * number


@pytest.fixture
def new_process(tmp_path, monkeypatch, caplog):
    """Call a kernel as a new process would, with its cache in `tmp_path`. Gives what was said."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def call(number=21):
        caplog.clear()
        result = Kernel(double, large=1).for_size(1)(number)
        assert (result, type(result)) == (2 * number, type(number))
        return caplog.text

    return call


def flip_a_bit_of_the_machine_code(data):
    place = data.index(b"ELF") + 200 if b"ELF" in data else len(data) // 2
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


def test_a_kernel_is_compiled_aloud_once(new_process):
    assert "it is kept for later runs" in new_process()
    assert not new_process()


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [
        ("nbi", lambda data: b""),
        ("nbi", lambda data: data[:-20]),
        ("nbi", lambda data: bytes(len(data))),
        ("nbc", lambda data: b""),
        ("nbc", lambda data: data[: len(data) // 2]),
        ("nbc", flip_a_bit_of_the_machine_code),
    ],
)
def test_a_damaged_cache_is_compiled_again_and_mended(new_process, tmp_path, suffix, damage):
    new_process()
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert f"its copy in {file.parent} could not be read" in new_process()
    assert not new_process()


def test_code_for_other_types_is_never_taken_from_the_cache(new_process, tmp_path):
    new_process(21)
    new_process(0.25)
    for_integers, for_floats = sorted(tmp_path.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert "Compiling" in new_process(0.25)
    assert not new_process(0.25)


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_cache_that_cannot_be_written_is_done_without(new_process, tmp_path, monkeypatch, code):
    def refuse(*arguments):
        raise OSError(code, os.strerror(code))

    new_process(21)
    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", refuse)
    assert f"({os.strerror(code)}), so the next run compiles it again" in new_process(0.25)
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    assert "so the next run compiles it again" in new_process(21)


@pytest.mark.slow
def test_with_the_compiler_switched_off_a_run_gives_the_same_result(cli):
    command = ["run", "liars-dice", "--json"]
    ran = subprocess.run(
        [sys.executable, "-m", "rbr_agents", *command],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
    )
    assert ran.stderr.count("NUMBA_DISABLE_JIT is set") == 1
    assert ran.stdout == cli(*command).out
