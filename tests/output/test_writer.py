"""The shared writer, on small invented files."""

import errno
import json
import os
import random
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from reportgen.errors import InputError, MachineError
from reportgen.output import Inputs, WholeOutput, lock, write_files
from reportgen.output.record import RECORD
from tests.commands.designs import snapshot

OLD = {"section.docx": b"old word", "tables/a.csv": b"a\n1\n", "tables/gone.csv": b"g\n", "results.json": b"old"}
NEW = {"section.docx": b"new word", "tables/a.csv": b"a\n2\n", "figures/f.svg": b"<svg/>", "results.json": b"new"}
posix = pytest.mark.skipif(os.name == "nt", reason="needs links or modes")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("REPORTGEN_CACHE", str(tmp_path / "cache"))
    assert write(tmp_path / "out", OLD) == []
    return tmp_path / "out"


def write(folder, files, *inputs, study="one", found=()):
    return write_files(folder, files, Inputs(inputs), WholeOutput(study, found))


def on_another_machine(folder):
    shutil.rmtree(folder.parent / "cache")


def output(folder):
    return {name: held for name, held in snapshot(folder).items() if name != RECORD and "replaced/" not in name}


def copies(folder):
    return {name.split("/", 1)[1]: held for name, held in snapshot(folder / "replaced").items()}


def stamps(folder):
    return {path: (path.stat().st_ino, path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def test_only_what_a_build_wrote_is_removed_and_the_folder_stays_the_same_folder(folder):
    mine = {"tables/mine.csv": b"1", "figures/mine.svg": b"2", "notes.txt": b"3"}
    (folder / "figures").mkdir()
    for name, content in mine.items():
        (folder / name).write_bytes(content)
    before = folder.stat().st_ino
    with (folder / "build.log").open("wb", buffering=0) as log:
        assert write(folder, NEW) == []
        log.write(b"done")
    assert output(folder) == NEW | mine | {"build.log": b"done"}
    assert folder.stat().st_ino == before and not copies(folder)


def test_the_same_files_again_touch_nothing(folder):
    before = stamps(folder)
    assert write(folder, OLD) == []
    assert stamps(folder) == before


def test_edited_and_foreign_files_are_copied_and_the_notes_say_where(folder):
    theirs = {"section.docx": b"my edits", "figures/f.svg": b"my figure"}
    (folder / "figures").mkdir()
    for name, content in theirs.items():
        (folder / name).write_bytes(content)
    (folder / "tables/gone.csv").write_bytes(b"edited too")
    *kept, left = write(folder, NEW)
    assert [Path(note.rpartition(" as ")[2][:-1]).read_bytes() for note in kept] == list(theirs.values())
    assert "gone.csv: left as it is" in left
    assert output(folder) == NEW | {"tables/gone.csv": b"edited too"}
    assert write(folder, NEW) == []


def test_a_later_copy_never_replaces_an_earlier_one(folder):
    for edit in (b"1", b"2", b"3"):
        (folder / "section.docx").write_bytes(edit)
        write(folder, OLD)
    assert sorted(snapshot(folder / "replaced").values()) == [b"1", b"2", b"3"]


def test_a_file_that_was_touched_but_still_current_is_copied_when_its_time_comes(folder):
    (folder / "section.docx").write_bytes(b"new author")
    assert write(folder, OLD | {"section.docx": b"new author"}, found={"section.docx"}) == []
    write(folder, NEW)
    assert copies(folder) == {"section.docx": b"new author"}


@pytest.mark.parametrize("record", [None, b"", b"<<<<<<< HEAD", b"[]", b'{"study": 1, "files": {"a": 2}}', b"\xff"])
def test_without_a_usable_record_nothing_is_removed_and_all_that_is_replaced_is_copied(folder, record):
    on_another_machine(folder)
    (folder / RECORD).unlink() if record is None else (folder / RECORD).write_bytes(record)
    assert "gone.csv: left as it is" in write(folder, NEW)[-1]
    assert output(folder) == OLD | NEW
    assert copies(folder) == {name: OLD[name] for name in OLD.keys() & NEW.keys()}


def test_either_record_is_enough_and_gits_line_endings_are_no_edit(folder):
    (folder / RECORD).unlink()
    assert write(folder, NEW) == []
    on_another_machine(folder)
    for name in (RECORD, "tables/a.csv"):
        (folder / name).write_bytes((folder / name).read_bytes().replace(b"\n", b"\r\n"))
    assert write(folder, OLD) == []
    assert output(folder) == OLD


def test_a_committed_record_is_unchanged_when_a_clone_makes_the_files_that_git_left_out(folder):
    on_another_machine(folder)
    (folder / "section.docx").unlink()
    committed = (folder / RECORD).read_bytes()
    for _ in range(2):
        assert write(folder, OLD | {"section.docx": b"other libraries"}) == []
        assert (folder / RECORD).read_bytes() == committed
    assert write(folder, NEW) == []


def test_a_record_cannot_have_other_files_removed(folder):
    record = json.loads((folder / RECORD).read_bytes())
    names = ["../x.csv", "tables/../../x.csv", str(folder.parent / "x.csv"), "x.csv"]
    record["files"] |= dict.fromkeys(names, record["files"]["tables/gone.csv"])
    (folder / RECORD).write_text(json.dumps(record))
    for place in (folder, folder.parent):
        (place / "x.csv").write_bytes(OLD["tables/gone.csv"])
    write(folder, NEW)
    assert (folder / "x.csv").exists() and (folder.parent / "x.csv").exists()


def test_another_studys_output_is_kept_whole(folder):
    (note,) = write(folder, NEW | {"tables/a.csv": OLD["tables/a.csv"]}, study="two")
    assert "another spec" in note
    assert copies(folder) == OLD
    assert output(folder).keys() == NEW.keys()


def test_a_single_document_leaves_a_designs_files_and_their_record_alone(folder):
    assert write_files(folder, {"amendment.html": b"1"}, Inputs()) == []
    on_another_machine(folder)
    assert write(folder, NEW) == []
    assert write_files(folder, {"amendment.html": b"2"}, Inputs()) == []
    assert output(folder) == NEW | {"amendment.html": b"2"}


@posix
@pytest.mark.parametrize("link", [None, Path.symlink_to, Path.hardlink_to])
def test_an_input_is_never_replaced_and_never_removed_by_any_name(folder, link):
    def name_of(path):
        if link:
            link(folder.parent / path.name, path)
        return folder.parent / path.name if link else folder / "tables/../tables" / path.name

    before = snapshot(folder)
    with pytest.raises(InputError, match=r"a\.csv: The output would take the place of an input"):
        write(folder, NEW, name_of(folder / "tables/a.csv"))
    assert snapshot(folder) == before
    write(folder, NEW, name_of(folder / "tables/gone.csv"))
    assert output(folder) == OLD | NEW


def test_output_is_not_put_where_it_would_be_read_as_a_template(folder):
    with pytest.raises(InputError, match=r"section\.html"):
        write_files(folder, {"section.html": b""}, Inputs(templates=folder))
    assert write_files(folder, {"section.html": b""}, Inputs(templates=folder.parent)) == []


@posix
def test_a_file_is_not_removed_under_its_old_spelling(folder):
    """Two hard links stand for one file on a system that ignores letter case."""
    (folder / "tables/Gone.csv").hardlink_to(folder / "tables/gone.csv")
    write(folder, {"tables/Gone.csv": OLD["tables/gone.csv"]})
    assert (folder / "tables/gone.csv").exists()


@posix
def test_a_link_is_not_written_through(folder):
    (elsewhere := folder.parent / "filed.docx").write_bytes(b"filed")
    (folder / "section.docx").unlink()
    (folder / "section.docx").symlink_to(elsewhere)
    write(folder, NEW)
    assert elsewhere.read_bytes() == b"filed" and output(folder) == NEW


@posix
def test_colleagues_keep_their_access(tmp_path):
    before = os.umask(0o002)
    try:
        write(tmp_path / "new/out", OLD)
        (tmp_path / "new/out/section.docx").chmod(0o640)
        write(tmp_path / "new/out", NEW)
    finally:
        os.umask(before)
    modes = [stat.S_IMODE((tmp_path / "new/out" / name).stat().st_mode) for name in (".", "figures", *NEW)]
    assert modes == [0o775, 0o775, 0o640, 0o664, 0o664, 0o664]


def test_a_folder_in_a_files_place_is_refused(folder):
    (folder / "figures/f.svg").mkdir(parents=True)
    with pytest.raises(MachineError, match="not a file"):
        write(folder, NEW)
    assert output(folder) == OLD


def failing_at(monkeypatch, owner, name, turn, error):
    real, calls = getattr(owner, name), iter(range(1000))

    def failing(*arguments):
        if next(calls) == turn:
            raise error
        return real(*arguments)

    monkeypatch.setattr(owner, name, failing)


# The copy, the record twice, and four files.
@pytest.mark.parametrize("turn", range(7))
@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [
        (os, "fsync", OSError(errno.ENOSPC, "No space left on device")),
        (Path, "replace", PermissionError(errno.EACCES, "It is being used by another process")),
        (Path, "replace", KeyboardInterrupt()),
    ],
)
def test_a_failure_at_any_step_changes_nothing(folder, monkeypatch, owner, name, error, turn):
    (folder / "section.docx").write_bytes(b"my edits")
    before = stamps(folder), sorted(folder.rglob("*"))
    failing_at(monkeypatch, owner, name, turn, error)
    with pytest.raises(MachineError if isinstance(error, OSError) else KeyboardInterrupt):
        write(folder, NEW)
    assert sorted(folder.rglob("*")) == before[1]
    assert os.name == "nt" or stamps(folder) == before[0]
    assert output(folder) == OLD | {"section.docx": b"my edits"}


def failing_when(monkeypatch, fails):
    real = Path.replace

    def replace(draft, path):
        if fails(path):
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(draft, path)

    monkeypatch.setattr(Path, "replace", replace)


def test_a_file_that_word_has_open_is_named_and_the_others_are_put_back(folder, monkeypatch):
    before = snapshot(folder)
    failing_when(monkeypatch, lambda path: path.name == "section.docx")
    with pytest.raises(MachineError, match=r"section\.docx: .*Close it if it is open in Word"):
        write(folder, dict(reversed(NEW.items())))
    assert snapshot(folder) == before


def test_the_copy_of_an_edited_file_stays_if_the_file_cannot_be_put_back(folder, monkeypatch):
    (folder / "section.docx").write_bytes(b"my edits")
    failing_when(monkeypatch, lambda path: (folder / "section.docx").read_bytes() != b"my edits")
    with pytest.raises(MachineError, match="could not be put back"):
        write(folder, NEW)
    assert copies(folder) == {"section.docx": b"my edits"}


def test_a_drive_without_links_or_locks_is_written_to_and_restored(folder, monkeypatch):
    def unsupported(*arguments):
        raise OSError(errno.ENOLCK, "Not supported")

    monkeypatch.setattr(os, "link", unsupported)
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", unsupported)
    failing_at(monkeypatch, Path, "replace", 3, OSError("Disconnected"))
    with pytest.raises(MachineError):
        write(folder, NEW)
    assert output(folder) == OLD
    assert write(folder, NEW) == [] and output(folder) == NEW


KILLED = """
import os, sys
from pathlib import Path
from reportgen.output import WholeOutput, Inputs, write_files
real, turns = Path.replace, iter(range(int(sys.argv[2])))
Path.replace = lambda *paths: os._exit(9) if next(turns, None) is None else real(*paths)
write_files(Path(sys.argv[1]), %r, Inputs(), WholeOutput("one"))
"""


@pytest.mark.parametrize("turn", [0, 2, 4])
def test_a_killed_run_leaves_whole_files_and_the_next_clears_up(folder, turn):
    assert subprocess.run([sys.executable, "-c", KILLED % NEW, folder, str(turn)]).returncode == 9
    left = output(folder)
    assert left["results.json"] == OLD["results.json"]
    assert all(left.get(name) in (OLD.get(name), NEW.get(name)) for name in OLD | NEW)
    assert any(name.endswith(".tmp") for name in left)
    on_another_machine(folder)
    assert write(folder, {"results.json": b"third", "section.docx": b"third"}) == []
    assert output(folder) == {"results.json": b"third", "section.docx": b"third"}


def test_runs_at_once_take_turns(folder):
    versions = [dict.fromkeys(NEW, bytes([number])) for number in range(6)]
    with ThreadPoolExecutor(6) as pool:
        assert not any(pool.map(lambda files: write(folder, files), versions))
    assert output(folder) in versions


def test_a_run_that_never_lets_go_is_reported(folder, monkeypatch):
    monkeypatch.setattr(lock, "_SECONDS_TO_WAIT", 0)
    with lock.locked(folder), pytest.raises(MachineError, match="Another run"):
        write(folder, NEW)


@pytest.mark.parametrize("seed", range(10))
def test_whatever_a_user_wrote_outlives_any_sequence_of_builds(folder, seed):
    chance, names = random.Random(seed), sorted(OLD | NEW)
    for step in range(12):
        edits = {name: f"user {step} {name}".encode() for name in chance.sample(names, chance.randrange(3))}
        for name, content in edits.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
        if chance.random() < 0.3:
            (folder / RECORD).unlink()
        if chance.random() < 0.3:
            on_another_machine(folder)
        precious = {content for content in snapshot(folder).values() if content.startswith(b"user")}
        files = {name: bytes([chance.randrange(2)]) for name in chance.sample(names, 3)}
        found = {name: edits[name] for name in files.keys() & edits.keys() if chance.random() < 0.5}
        write(folder, files | found, study=chance.choice(["one", "one", "two"]), found=found)
        assert (files | found).items() <= output(folder).items()
        assert precious <= set(snapshot(folder).values())
