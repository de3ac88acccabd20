import errno
import json
import shutil
from pathlib import Path

import pytest

import windcli
from windcli.core.errors import InputError
from windcli.core.files import file_digest
from windcli.execution.folder import ResultsFolder
from windcli.execution.manifest import write_manifest


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def publish(path, files, keep=()):
    with ResultsFolder(path).publishing(keep) as staging:
        for name, text in files.items():
            (staging / name).parent.mkdir(exist_ok=True)
            (staging / name).write_text(text)


def visible(path):
    files = [file for file in path.rglob("*") if file.is_file() and ".windcli" not in file.parts]
    return {file.relative_to(path).as_posix(): file.read_text() for file in files}


def test_new_results_replace_ours_and_leave_the_users_files(out):
    publish(out, {"a.csv": "1", "plots/old.png": "1", "edited.csv": "1"})
    (out / "plots/mine.png").write_text("mine")
    (out / "edited.csv").write_text("2")
    publish(out, {"a.csv": "2"})
    assert visible(out) == {"a.csv": "2", "plots/mine.png": "mine", "edited.csv": "2"}


def test_kept_files_stay_ours(out):
    publish(out, {"a.parquet": "1", "b.md": "1", "plots/old.png": "1"})
    publish(out, {"b.md": "2"}, keep=["*.parquet"])
    assert visible(out) == {"a.parquet": "1", "b.md": "2"}
    assert not (out / "plots").exists()
    publish(out, {"a.parquet": "3"})
    assert visible(out) == {"a.parquet": "3"}


@pytest.mark.parametrize(
    ("name", "reason"), [("b.csv", "not written by windcli"), ("a.csv", "was changed")]
)
def test_a_users_file_in_the_way_refuses_all_new_files(out, name, reason):
    publish(out, {"0.csv": "1", "a.csv": "1"})
    (out / name).write_text("7")
    before = visible(out)
    with pytest.raises(InputError, match=reason):
        publish(out, {"0.csv": "2", name: "2"})
    assert visible(out) == before


@pytest.mark.parametrize("link", ["plots", "a.csv"])
def test_links_are_neither_followed_nor_replaced(out, tmp_path, link):
    files = {"a.csv": "1", "plots/a.png": "1"}
    publish(out, files)
    (out / link).rename(tmp_path / link)
    (out / link).symlink_to(tmp_path / link)
    with pytest.raises(InputError, match="will not overwrite"):
        publish(out, files)
    publish(out, {"b.csv": "1"})
    assert (out / link).is_symlink()
    assert (out / {"plots": "plots/a.png"}.get(link, link)).read_text() == "1"


@pytest.mark.parametrize("damage", ["", "{", '["mine.txt"]', '{"files": 1, "seal": 2}', "edit"])
def test_a_damaged_or_edited_manifest_vouches_for_nothing(out, damage):
    publish(out, {"a.csv": "1"})
    (out / "mine.txt").write_text("mine")
    manifest = out / ".windcli/manifest.json"
    if damage == "edit":
        document = json.loads(manifest.read_text())
        document["files"]["mine.txt"] = file_digest(out / "mine.txt")
        damage = json.dumps(document)
    manifest.write_text(damage)
    with pytest.raises(InputError, match="is damaged"):
        publish(out, {"a.csv": "2"})
    publish(out, {"b.csv": "2"})
    assert visible(out) == {"a.csv": "1", "b.csv": "2", "mine.txt": "mine"}


def test_a_full_disk_leaves_the_earlier_results_and_no_new_folder(out, tmp_path):
    def fill(path):
        with ResultsFolder(path).publishing() as staging:
            (staging / "a.csv").write_text("half")
            raise OSError(errno.ENOSPC, "No space left on device")

    publish(out, {"a.csv": "1"})
    for path in (out, tmp_path / "new/folder"):
        with pytest.raises(InputError, match="No space left on device"):
            fill(path)
    assert visible(tmp_path) == {"out/a.csv": "1"}
    assert list(tmp_path.iterdir()) == [out]


def test_a_kill_at_any_step_leaves_the_old_results_or_the_new(out, tmp_path, monkeypatch):
    old, new = {"a.csv": "1", "b.csv": "1", "c.csv": "1"}, {"a.csv": "2", "b.csv": "2"}
    publish(out, old)
    snapshots, replace = [], Path.replace

    def snapshot_first(source, target):
        snapshots.append(shutil.copytree(out, tmp_path / str(len(snapshots))))
        return replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", snapshot_first)
        publish(out, new)
    found = []
    for snapshot in snapshots:
        ResultsFolder(snapshot).check(old)
        with ResultsFolder(snapshot).locked():
            found.append(visible(snapshot))
        assert [path.name for path in (snapshot / ".windcli").iterdir()] == ["manifest.json"]
    assert found == [old, new, new, new]


OLD = {"a.csv": "1", "b.csv": "1", "same.csv": "1", "gone/c.png": "1", "gone/d.png": "1"}
NEW = {"a.csv": "2", "b.csv": "2", "same.csv": "1", "added/e.png": "2"}


def hold(patch, held, before=lambda: None):
    """As Windows treats a file that Excel has open: it cannot be replaced, moved or removed."""

    def guarded(act):
        def call(*paths, **options):
            before()
            if held in paths:
                raise PermissionError(errno.EACCES, "Access is denied")
            return act(*paths, **options)

        return call

    for name in ("replace", "unlink"):
        patch.setattr(Path, name, guarded(getattr(Path, name)))


@pytest.mark.parametrize("name", [*OLD, "added/e.png", ".windcli/manifest.json"])
def test_a_file_that_is_held_open_is_named_and_nothing_is_replaced(out, monkeypatch, name):
    publish(out, OLD)
    before = sorted(out.rglob("*"))
    with monkeypatch.context() as patch:
        hold(patch, out / name)
        with pytest.raises(InputError, match="has it open") as raised:
            publish(out, NEW)
    assert f"cannot write {out / name}:" in str(raised.value)
    assert (visible(out), sorted(out.rglob("*"))) == (OLD, before)
    publish(out, NEW)
    assert visible(out) == NEW


def test_a_kill_while_a_swap_is_undone_leaves_the_old_results_or_the_new(
    out, tmp_path, monkeypatch
):
    publish(out, OLD)
    copies = []
    with monkeypatch.context() as patch:
        hold(
            patch,
            out / "gone/d.png",
            lambda: copies.append(shutil.copytree(out, tmp_path / str(len(copies)))),
        )
        with pytest.raises(InputError):
            publish(out, NEW)
    found = []
    for copy in copies:
        with ResultsFolder(copy).locked():
            found.append(visible(copy))
    assert found.count(OLD) + found.count(NEW) == len(found) > found.count(NEW) > 10


@pytest.mark.parametrize(
    ("link", "target"),
    [
        (".windcli", "."),
        (".windcli/lock", "absent"),
        (".windcli/manifest.json", "plots/secret"),
        (".windcli/staging", "."),
        (".windcli/staging/plots", "plots"),
        (".windcli/earlier", "."),
        (".windcli/tasks", "plots"),
        (f".windcli/tasks/{'0' * 40}.part", "plots/secret"),
    ],
)
def test_links_in_the_private_folder_are_refused(out, tmp_path, link, target):
    outside = tmp_path / "outside"
    (outside / "plots").mkdir(parents=True)
    (outside / "plots/secret").write_text("mine")
    (out / link).parent.mkdir(parents=True)
    (out / link).symlink_to(outside / target)
    if link != ".windcli":
        write_manifest(out / ".windcli/next.json", {"plots/secret": "0"})
    for act in (ResultsFolder(out).check, lambda: publish(out, {"a.csv": "1"})):
        with pytest.raises(InputError, match="is a link") as raised:
            act()
        assert str(raised.value).startswith(f"{out / link} ")
    assert sorted(outside.rglob("*")) == [outside / "plots", outside / "plots/secret"]


def test_a_forged_manifest_reaches_nothing_outside(out, tmp_path):
    publish(out, {"a.csv": "1"})
    (tmp_path / "outside/empty").mkdir(parents=True)
    secret = tmp_path / "outside/secret"
    secret.write_text("mine")
    (out / "plots").symlink_to(secret.parent)
    names = [str(secret), "../outside/secret", "plots/secret", "plots/empty/x", "", ".windcli/lock"]
    write_manifest(out / ".windcli/manifest.json", dict.fromkeys(names, file_digest(secret)))
    publish(out, {"b.csv": "1"})
    assert {path.name for path in secret.parent.iterdir()} == {"empty", "secret"}


@pytest.mark.parametrize("reader", ["report", "load_results"])
def test_a_half_swapped_folder_is_settled_before_it_is_read(cli, write_config, monkeypatch, reader):
    def run(label):
        return cli("run", write_config(label=label), "--out", "out", "--no-plots", "-j", 1)

    def killed_before_the_facts(source, target):
        if target == Path("out/run.json"):
            shutil.copytree("out", "half")
        return replace(source, target)

    run("old")
    replace = Path.replace
    monkeypatch.setattr(Path, "replace", killed_before_the_facts)
    run("new")
    assert '"old"' in Path("half/run.json").read_text()
    if reader == "report":
        assert cli("report", "half", "--out", "again", "--no-plots", "-j", 1).exit_code == 0
    else:
        assert "new" in set(windcli.load_results("half").summary["method"])
    assert Path("half/run.json").read_bytes() == Path("out/run.json").read_bytes()
