"""An output is whole or untouched, whatever stops its writing."""

import errno
import itertools
import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import clsc_lib as clsc
from clsc_lib.api import solving as api
from clsc_lib.files import swapping
from clsc_lib.results import loading

EXAMPLE = clsc.DATA / "green" / "example" / "network"
FULL = OSError(errno.ENOSPC, "No space left on device")


@contextmanager
def before_each(owner, name, act):
    """Call `act` with the count and the arguments of each call of a function."""
    real, count = getattr(owner, name), itertools.count()

    def hooked(*arguments, **keywords):
        act(next(count), *arguments)
        return real(*arguments, **keywords)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(owner, name, hooked)
        yield


def failing(owner, name, error, when):
    def act(count, *arguments):
        if when(count, *arguments):
            raise error

    return before_each(owner, name, act)


def locked(file):
    """As Windows treats a file that Excel has open."""
    denied = PermissionError(errno.EACCES, "Access is denied")
    return failing(os, "replace", denied, lambda _, *paths: file in map(Path, paths))


def states(folder, write, tmp_path):
    """A copy of the folder as a kill would leave it, before each rename in it."""
    copies = []

    def copy(count, source, target):
        if source != target and not all(".clsc-" in str(path) for path in (source, target)):
            copies.append(shutil.copytree(folder, tmp_path / f"killed-{count}"))

    with before_each(os, "replace", copy):
        write()
    return copies


@pytest.fixture
def out(tmp_path, cheapest):
    cheapest.save(tmp_path / "out")
    (tmp_path / "out" / "notes.txt").write_text("mine")
    return tmp_path / "out"


@pytest.mark.sampled(1)
@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [(os, "replace", FULL), (os, "replace", KeyboardInterrupt()), (Path, "write_text", FULL)],
)
def test_a_failure_at_any_step_leaves_the_folder_as_it_was(out, cleanest, contents, owner, name, error):
    before = contents(out)
    for step in itertools.count():
        try:
            with failing(owner, name, error, lambda count, *_, step=step: count == step):
                cleanest.save(out)
            break
        except type(error):
            assert contents(out) == before
    assert step > 15
    assert clsc.load_result(out).to_dict() == cleanest.to_dict()
    assert contents(out).keys() == before.keys()


def test_a_failure_leaves_no_new_folder(tmp_path, cheapest):
    folder = tmp_path / "a" / "b"
    full = failing(os, "replace", FULL, lambda _, source, target: target == folder / "result.json")
    with full, pytest.raises(OSError, match="No space left on device. It is left as it was") as caught:
        cheapest.save(folder)
    assert caught.value.errno == errno.ENOSPC
    assert list(tmp_path.iterdir()) == []


def test_earlier_files_outlast_a_failure_to_put_them_back(out, cheapest, cleanest, contents):
    before = contents(out)
    broken = failing(os, "replace", FULL, lambda _, source, target: target.parent == out / "network" != source.parent)
    with broken:
        with pytest.raises(OSError, match="put back when clsc next uses it"):
            cleanest.save(out)
        with pytest.raises(clsc.InputError, match="cut short"):
            clsc.load_result(out)
    assert clsc.load_result(out).to_dict() == cheapest.to_dict()
    assert contents(out) == before


@pytest.mark.slow
def test_a_kill_at_any_step_is_undone_by_the_next_reader(out, cheapest, front, contents, tmp_path):
    before = contents(out)
    first, *later = states(out, lambda: front.save(out), tmp_path)
    assert len(later) > 30
    for copy in later:
        assert not list(copy.glob("*.json")), "without its hidden stage, such a folder must not open either"
    for n, copy in enumerate([first, *later]):
        if n % 2:
            assert clsc.load("green", copy / "network").digest() == cheapest.network.digest()
        else:
            assert clsc.load_result(copy).to_dict() == cheapest.to_dict()
        assert contents(copy) == before


def test_a_kill_while_undoing_is_undone_too(out, cleanest, contents, tmp_path):
    before = contents(out)
    killed = states(out, lambda: cleanest.save(out), tmp_path / "writing")[-1]
    copies = states(killed, lambda: swapping.recover(killed), tmp_path / "undoing")
    assert len(copies) > 10
    for copy in copies:
        swapping.recover(copy)
        assert contents(copy) == before


def test_an_edit_after_a_kill_is_not_undone(out, cleanest, tmp_path):
    killed = states(out, lambda: cleanest.save(out), tmp_path)[-1]
    (killed / "flows.csv").write_text("mine")
    with pytest.raises(clsc.InputError, match="flows.csv was changed"):
        cleanest.save(killed)
    assert (killed / "flows.csv").read_text() == "mine"


def test_a_killed_process_does_not_block_the_next(out, cleanest, contents):
    code = f"""
import os, clsc_lib as clsc
real = os.replace
os.replace = lambda a, b: os._exit(9) if a != b and str(b) == {str(out / "sites.csv")!r} else real(a, b)
clsc.solve(clsc.generate("green")).save({str(out)!r})
"""
    before = contents(out)
    assert subprocess.run([sys.executable, "-c", code]).returncode == 9
    cleanest.save(out)
    assert clsc.load_result(out).to_dict() == cleanest.to_dict()
    assert contents(out).keys() == before.keys()


def test_a_network_is_saved_whole_or_not_at_all(green, cleanest, contents, tmp_path):
    folder = green.save(tmp_path / "tables")
    before = contents(folder)
    with locked(folder / "plants.csv"), pytest.raises(PermissionError, match="plants.csv is locked"):
        cleanest.network.save(folder)
    assert contents(folder) == before
    copies = states(folder, lambda: cleanest.network.save(folder), tmp_path)
    assert {clsc.load("green", copy).digest() for copy in copies} == {green.digest()}


@pytest.mark.parametrize("words", [("template", "green"), ("generate", "green", "--seed", 2, "--out")])
@pytest.mark.parametrize(("name", "file"), [("tables", "tables/plants.csv"), ("book.xlsx", "book.xlsx")])
def test_the_commands_leave_a_locked_network_as_it_was(command, cleanest, contents, tmp_path, words, name, file):
    cleanest.network.save(tmp_path / name)
    before = contents(tmp_path)
    with locked(tmp_path / file):
        status, _, error = command(*words, tmp_path / name, "--force")
    assert (status, contents(tmp_path)) == (2, before)
    assert "close it" in error


def test_an_open_workbook_is_refused_before_the_solve(command, cheapest, contents, tmp_path, monkeypatch):
    clsc.write_report(cheapest, tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(api, "solve", lambda *_, **__: pytest.fail("it began to solve"))
    with locked(tmp_path / "results.xlsx"):
        status, printed, _ = command("solve", "green", EXAMPLE, "--out", tmp_path, "--json", "--force")
    assert (status, contents(tmp_path)) == (2, before)
    assert "results.xlsx is locked" in json.loads(printed)["error"]


def test_the_current_folder_can_be_the_output(command, out, monkeypatch):
    monkeypatch.chdir(out)
    assert command("solve", "green", EXAMPLE, "--objective", "co2", "--out", ".")[0] == 0
    assert clsc.load_result(".").objective == "co2"
    assert Path("notes.txt").read_text() == "mine"


def test_a_second_writer_is_refused_while_the_first_lives(out, cleanest, contents):
    before = contents(out)
    with swapping.staging(out) as stage:
        with pytest.raises(clsc.InputError, match="Another run"):
            cleanest.save(out)
        assert stage.draft.is_dir()
    assert contents(out) == before


def test_a_result_that_is_replaced_while_it_is_read_does_not_open(out, cleanest):
    replaced = before_each(loading, "read_tables", lambda *_: cleanest.save(out))
    with replaced, pytest.raises(clsc.InputError, match="while it was being read"):
        clsc.load_result(out)


def test_a_journal_cannot_move_files_outside_its_folder(out, tmp_path):
    stage = out / ".clsc-swap-0"
    (stage / "new").mkdir(parents=True)
    (stage / "new" / "a").touch()
    (stage / "stray").touch()
    (stage / "old").mkdir()
    (stage / "journal.json").write_text(json.dumps({"leaving": ["../stray"], "arriving": {"a": ""}}))
    with pytest.raises(clsc.InputError, match="damaged"):
        clsc.load_result(out)
    assert not (tmp_path / "stray").exists()


def test_no_draft_is_made_in_a_private_folder(cheapest, tmp_path):
    """On Windows, the mode 0o700 gives a folder rights that its files keep when they are moved out."""
    modes = set()
    with before_each(os, "mkdir", lambda _, path, mode=0o777: modes.add(mode)):
        cheapest.save(tmp_path / "out")
    assert modes == {0o777}


@pytest.mark.skipif(os.name == "nt", reason="a limit on the size of files stands in for a full disk")
def test_a_workbook_that_does_not_fit_gives_one_line_and_no_file(tmp_path):
    code = """
import resource, signal
from clsc_lib.cli import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for size in 500, 3000, 9000:
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
    print(main(["template", "green", "book.xlsx"]))
"""
    process = subprocess.run([sys.executable, "-B", "-c", code], cwd=tmp_path, capture_output=True, text=True)
    assert process.stdout.split() == ["2"] * 3
    assert [line.partition(":")[0] for line in process.stderr.splitlines()] == ["error"] * 3
    assert list(tmp_path.iterdir()) == []
