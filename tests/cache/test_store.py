"""The cache's folder, with entries that take no time to build."""

import os
import shutil
import subprocess
import sys

import pytest

from ncmi_ns3.cache import store

# Ends only when its input does. Its build waits for a line.
PROCESS = """
import sys
from ncmi_ns3.cache import store
def build(folder):
    print("building", flush=True)
    (folder / "part").write_text(input())
path = store.entry("toy", 0, build, "announced")
print((path / "part").read_text(), flush=True)
sys.stdin.read()
"""


@pytest.fixture(autouse=True)
def root(tmp_path, monkeypatch):
    monkeypatch.setenv("NCMI_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


class Toy:
    def __init__(self, error=None):
        self.builds, self.error = 0, error

    def build(self, folder):
        self.builds += 1
        (folder / "part").write_bytes(b"whole")
        if self.error:
            raise self.error

    def entry(self, key=0):
        return store.entry("toy", key, self.build)


def start():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    return subprocess.Popen([sys.executable, "-c", PROCESS], **pipes, text=True, bufsize=1)


def test_an_entry_is_built_once_for_each_key():
    toy = Toy()
    assert toy.entry(1) == toy.entry(1) != toy.entry(2)
    assert toy.builds == 2


def test_the_default_is_the_users_cache_folder(tmp_path, monkeypatch):
    monkeypatch.delenv("NCMI_CACHE")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    assert Toy().entry().parent == tmp_path / "ncmi-ns3"


def test_off_builds_nothing(monkeypatch):
    monkeypatch.setenv("NCMI_CACHE", "off")
    toy = Toy()
    assert (toy.entry(), toy.builds) == (None, 0)


def flip_unnoticed(path):
    before = (path / "part").stat()
    (path / "part").write_bytes(b"whale")
    os.utime(path / "part", ns=(before.st_atime_ns, before.st_mtime_ns))


@pytest.mark.parametrize(
    "damage",
    [
        flip_unnoticed,
        lambda path: (path / "part").write_bytes(b""),
        lambda path: (path / "part").unlink(),
        lambda path: (path / "seal.json").write_bytes(b"\xff{"),
        lambda path: (path / "seal.json").unlink(),
        lambda path: (shutil.rmtree(path), path.touch()),
    ],
)
def test_a_damaged_entry_is_built_again(damage):
    toy = Toy()
    damage(toy.entry())
    assert ((toy.entry() / "part").read_bytes(), toy.builds) == (b"whole", 2)


def test_an_unwritable_folder_is_named_in_one_line(root, capsys):
    root.touch()
    assert Toy().entry() is None
    (line,) = capsys.readouterr().err.splitlines()
    assert f"cannot write the cache in {root}" in line


def test_a_failed_build_is_logged_and_tried_again_only_later(root, capsys):
    toy = Toy(store.BuildError("no such header"))
    assert (toy.entry(), toy.entry(), toy.builds) == (None, None, 1)
    (log,) = root.glob("toy-*/*")
    assert log.read_text() == "no such header"
    assert capsys.readouterr().err.count(str(log)) == 1
    os.utime(log, (0, 0))
    assert Toy().entry()


def test_an_interrupted_build_leaves_nothing(root):
    with pytest.raises(KeyboardInterrupt):
        Toy(KeyboardInterrupt()).entry()
    assert not list(root.glob("toy-*"))


@pytest.mark.parametrize("killed", [False, True])
def test_a_second_process_waits_for_the_first_or_takes_over(killed):
    with start() as first:
        assert [first.stdout.readline() for _ in range(2)] == ["ncmi: announced\n", "building\n"]
        with start() as second:
            assert second.stdout.readline() == "ncmi: announced\n"
            if killed:
                first.kill()
            else:
                first.stdin.write("first's\n")
            said = second.communicate("second's\n", timeout=60)[0]
    assert said.split() == (["building", "second's"] if killed else ["first's"])


def test_only_the_entries_used_last_and_those_in_use_stay(root):
    with start() as user:
        user.stdin.write("used\n")
        assert [user.stdout.readline() for _ in range(3)][-1] == "used\n"
        (in_use,) = root.glob("toy-*")
        os.utime(in_use, (0, 0))
        foreign = root / "toy-notes"
        foreign.mkdir()
        os.utime(foreign, (0, 0))
        old = [root / f"toy-{number:024x}" for number in range(1, 9)]
        for number, path in enumerate(old, 1):
            shutil.copytree(in_use, path)
            os.utime(path, (number, number))
        new = Toy().entry(1)
    assert set(root.glob("toy-*")) == {in_use, foreign, new, *old[1 - store.MOST_ENTRIES :]}
