"""What real programs expect of a filesystem."""

import ctypes
import fcntl
import json
import mmap
import os
import random
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from errno import E2BIG, EEXIST, EINVAL, ENAMETOOLONG, ENXIO
from itertools import islice

import pytest
from harness.data import allocated, noise, populate, rot, snapshot, walk, write_file
from harness.pool import UNHEALTHY
from harness.system import GiB, KiB, MiB, as_user, checked, libc, raises_errno, require_root, run


class Dirent(ctypes.Structure):
    _fields_ = [
        ("ino", ctypes.c_uint64),
        ("off", ctypes.c_int64),
        ("reclen", ctypes.c_ushort),
        ("type", ctypes.c_ubyte),
        ("name", ctypes.c_char * 256),
    ]


class Listing:
    """opendir(3), for the positions that os.scandir hides."""

    libc.opendir.restype = ctypes.c_void_p
    libc.readdir64.restype = ctypes.POINTER(Dirent)
    libc.telldir.restype = ctypes.c_long

    def __init__(self, path):
        self.handle = ctypes.c_void_p(libc.opendir(bytes(path)))

    def __iter__(self):
        while entry := libc.readdir64(self.handle):
            yield entry.contents.name

    def close(self):
        libc.closedir(self.handle)


def rename2(old, new, flags):
    at_cwd = -100
    checked(libc.renameat2(at_cwd, bytes(old), at_cwd, bytes(new), flags))


def test_a_shared_mapping_is_coherent(pool, mnt):
    data = noise(MiB)
    with open(mnt / "mapped", "w+b") as file:
        file.truncate(MiB)
        with mmap.mmap(file.fileno(), MiB) as mapping:
            mapping[:] = data
            mapping.flush()
            assert os.pread(file.fileno(), MiB, 0) == data
            os.pwrite(file.fileno(), b"written", 5000)
            assert mapping[5000:5007] == b"written"
            mapping.flush()
            os.fsync(file.fileno())
    pool.kill()
    assert (pool.mount() / "mapped").read_bytes() == data[:5000] + b"written" + data[5007:]


def test_sqlite_in_wal_mode_with_two_writers(pool, mnt, scale):
    rows = scale(150, 2000)
    run("sqlite3", mnt / "db", "pragma journal_mode=wal; create table t(x)")
    script = ".timeout 120000\n" + "insert into t values(randomblob(900));\n" * rows
    with ThreadPoolExecutor() as writers:
        list(writers.map(lambda _: run("sqlite3", "-bail", mnt / "db", input=script), range(2)))
    pool.remount()
    with closing(sqlite3.connect(mnt / "db")) as db:
        assert db.execute("pragma journal_mode").fetchall() == [("wal",)]
        assert db.execute("pragma integrity_check").fetchall() == [("ok",)]
        assert db.execute("select count(*) from t").fetchall() == [(2 * rows,)]


def test_rsync_keeps_everything(box, pool, mnt):
    source = box.directory("source")
    populate(source)
    os.link(source / "tree/large", source / "twin")
    os.mkfifo(source / "fifo")
    os.setxattr(source / "twin", "user.note", b"\0binary\xff")
    run("setfacl", "-m", "u:1234:rw,d:g:99:rx", source / "tree/sub")
    (source / "tree/sub/1").chmod(0o4751)
    in_1960, in_2107 = -315_619_199_876_543_211, 4_323_283_200_123_456_789
    for path, time in zip([source, *walk(source)], [in_1960, in_2107] * 50):
        os.utime(path, ns=(time, time), follow_symlinks=False)
    run("rsync", "-aHAX", f"{source}/", mnt)
    pool.remount()
    changes = run("rsync", "-aHAXnic", "--modify-window=-1", "--delete", f"{source}/", mnt).stdout
    assert changes == ""
    times = [[path.lstat().st_mtime_ns for path in walk(root)] for root in (source, mnt)]
    assert times[0] == times[1]
    assert set(times[1]) == {in_1960, in_2107}


def test_a_late_flush_never_moves_an_mtime_that_was_set(pool, mnt):
    with open(mnt / "file", "w+b", buffering=0) as file:
        file.write(noise(100 * KiB))
        with mmap.mmap(file.fileno(), 0) as mapping:
            mapping[:6] = b"mapped"
        file.write(b"last")
        os.utime(file.fileno(), ns=(5, 7))
    assert (mnt / "file").stat().st_mtime_ns == 7
    pool.remount()
    assert (mnt / "file").stat().st_mtime_ns == 7
    assert (mnt / "file").read_bytes() == b"mapped" + noise(100 * KiB)[6:] + b"last"


@pytest.mark.xfail(strict=True, reason="FUSE does not say when a mapped page was changed")
def test_an_mtime_set_while_a_mapping_is_dirty_stays(mnt):
    (mnt / "file").write_bytes(noise(100 * KiB))
    with open(mnt / "file", "r+b") as file, mmap.mmap(file.fileno(), 0) as mapping:
        mapping[:4] = b"late"
        os.utime(file.fileno(), ns=(5, 7))
    assert (mnt / "file").stat().st_mtime_ns == 7


def test_a_change_through_a_mapping_moves_the_mtime(mnt):
    (mnt / "file").write_bytes(noise(100 * KiB))
    os.utime(mnt / "file", ns=(5, 7))
    with open(mnt / "file", "r+b") as file, mmap.mmap(file.fileno(), 0) as mapping:
        mapping[:4] = b"late"
    assert (mnt / "file").stat().st_mtime_ns > 7


def test_git(pool, mnt):
    def git(*words):
        identity = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        return run("git", "-C", mnt, *identity, *words, env={"PATH": os.environ["PATH"]}).stdout

    git("init")
    for name in ("first", "second"):
        populate(mnt, MiB, name)
        git("add", ".")
        git("commit", "-m", name)
    git("gc", "--prune=now")
    assert git("fsck", "--strict") == ""
    pool.remount()
    assert git("diff-files", "--name-only") == git("status", "--porcelain") == git("fsck") == ""


def test_a_file_written_in_shuffled_pieces(pool, scale, figure):
    data = noise(scale(32, 240) * MiB)
    offsets = list(range(0, len(data), 16 * KiB))
    random.Random(1).shuffle(offsets)
    with pool.mounted() as mnt, open(mnt / "torrent", "wb") as file:
        for offset in offsets:
            os.pwrite(file.fileno(), data[offset : offset + 16 * KiB], offset)
    ratio = allocated(*pool.nodes) / len(data)
    figure(f"{ratio:.3f} bytes on the nodes for each byte")
    assert ratio < 3
    assert (pool.mount() / "torrent").read_bytes() == data


def test_rename_flags(pool, mnt):
    no_replace, exchange = 1, 2
    a, b, c, twin = (mnt / name for name in ("a", "b", "c", "twin"))
    a.write_text("file")
    b.mkdir()
    with raises_errno(EEXIST):
        rename2(a, b, no_replace)
    with raises_errno(EINVAL):
        rename2(a, c, 1 << 10)
    rename2(a, b, exchange)
    rename2(b, c, no_replace)
    os.link(c, twin)
    c.rename(twin)
    pool.remount()
    assert sorted(os.listdir(mnt)) == ["a", "c", "twin"]
    assert a.is_dir() and c.read_text() == "file" and twin.stat().st_nlink == 2


def test_unlinking_during_a_listing_shows_each_name_once(mnt, scale):
    names = [f"entry-{index}" for index in range(scale(3000, 20_000))]
    for name in names:
        os.mknod(mnt / name)
    seen = []
    for entry in os.scandir(mnt):
        seen.append(entry.name)
        os.unlink(entry)
    assert sorted(seen) == sorted(names)
    assert os.listdir(mnt) == []


def test_seekdir_on_a_reopened_directory(pool, mnt):
    for index in range(1000):
        os.mknod(mnt / str(index))
    with closing(Listing(mnt)) as listing:
        first = list(islice(listing, 400))
        position = libc.telldir(listing.handle)
        rest = list(listing)
    for name in set(first[::2]) - {b".", b".."}:
        (mnt / name.decode()).unlink()
    pool.remount()
    with closing(Listing(mnt)) as listing:
        libc.seekdir(listing.handle, ctypes.c_long(position))
        assert list(listing) == rest
    assert len(set(first + rest)) == 1002


def test_awkward_names(pool):
    names = [b"\xff\xfe latin \xe9", b"line\nbreak", b"\"quote' \\", b"\x1b[2Jescape", b"n" * 255]
    with pool.mounted() as mnt:
        expected = {name: write_file(mnt / name, MiB) for name in map(os.fsdecode, names)}
        with raises_errno(ENAMETOOLONG):
            (mnt / ("n" * 256)).touch()
    pool.assert_holds(expected)

    for index in range(6):
        rot(pool.largest_shard(index))
    text = pool.run("fsck", expect=UNHEALTHY).stdout
    assert "\x1b" not in text and "line\nbreak" not in text and "escape" in text
    report = json.loads(pool.run("fsck", "--json", expect=UNHEALTHY).stdout.encode())
    paths = {
        bytes.fromhex(file["path_hex"]) if "path_hex" in file else file["path"].encode()
        for file in report["damaged_files"]
    }
    assert len(paths) >= 3 and paths <= {b"/" + name for name in names}


def test_a_sparse_terabyte_through_a_repair(pool):
    size, middle = 1024 * GiB, 500 * GiB
    with pool.mounted() as mnt, open(mnt / "sparse", "wb") as file:
        file.truncate(size)
        os.pwrite(file.fileno(), noise(8 * KiB), middle)
        assert os.lseek(file.fileno(), 0, os.SEEK_DATA) == middle
    pool.destroy([0, 1])
    assert pool.json("repair")["bytes_rebuilt"] < MiB
    assert allocated(*pool.nodes) < 32 * MiB
    with pool.without([2, 3]), pool.mounted() as mnt, open(mnt / "sparse", "rb") as file:
        assert os.fstat(file.fileno()).st_size == size
        assert os.fstat(file.fileno()).st_blocks * 512 == 8 * KiB
        assert os.pread(file.fileno(), 8 * KiB + 2, middle - 1) == b"\0" + noise(8 * KiB) + b"\0"
        assert os.lseek(file.fileno(), middle, os.SEEK_HOLE) == middle + 8 * KiB
        with raises_errno(ENXIO):
            os.lseek(file.fileno(), middle + 8 * KiB, os.SEEK_DATA)


def test_acls_and_groups_behave_as_on_ext4(box, pool):
    require_root()

    def story(root):
        (root / "shared").mkdir()
        run("setfacl", "-m", "d:g:4321:rwx,g:4321:rwx,d:o::---", root / "shared")
        script = "umask 077; echo a >shared/file; mkdir shared/dir; echo b >private; echo c >group"
        run("sh", "-ec", script, cwd=root)
        os.chown(root / "group", 0, 4321)
        (root / "group").chmod(0o640)
        names = ["shared/file", "shared/dir", "private", "group"]
        access = [
            run(*as_user(*groups), "sh", "-c", attempt, root / name, expect=None).returncode == 0
            for groups in ((), (4321,))
            for attempt in (': <"$0"', ': >>"$0"')
            for name in names
        ]
        return run("getfacl", "-n", *names, cwd=root).stdout, access

    reference = story(box.disk(64 * MiB).path)
    assert any(reference[1]) and not all(reference[1])
    assert story(pool.mount("-o", "allow_other")) == reference


def test_inode_numbers_last(pool, mnt):
    def numbers():
        found = {path: path.lstat().st_ino for path in walk(mnt)}
        for folder in (mnt, mnt / "tree", mnt / "tree/sub"):
            assert all(entry.inode() == found[folder / entry.name] for entry in os.scandir(folder))
        return found

    populate(mnt)
    write_file(mnt / "garbage", 20 * MiB, sync=True)
    (mnt / "garbage").unlink()
    before = numbers()
    assert len(set(before.values())) == len(before)
    pool.unmount()
    pool.destroy([0, 5])
    pool.run("repair")
    pool.mount()
    assert numbers() == before


def test_holes_copies_attributes_and_special_files(pool, mnt):
    data = noise(MiB)
    (mnt / "file").write_bytes(data)
    run("fallocate", "--punch-hole", "--offset=5000", "--length=100000", mnt / "file")
    data = data[:5000] + bytes(100_000) + data[105_000:]
    with open(mnt / "file", "rb") as source, open(mnt / "copy", "wb") as copy:
        while os.copy_file_range(source.fileno(), copy.fileno(), MiB):
            pass
        os.posix_fallocate(copy.fileno(), 0, 2 * MiB)
    os.setxattr(mnt / "file", "user.large", noise(64 * KiB))
    with raises_errno(E2BIG):
        os.setxattr(mnt / "file", "user.larger", noise(64 * KiB + 1))
    os.mknod(mnt / "socket", stat.S_IFSOCK | 0o600)
    pool.remount()
    assert (mnt / "file").read_bytes() == data
    assert (mnt / "copy").read_bytes() == data + bytes(MiB)
    assert os.getxattr(mnt / "file", "user.large") == noise(64 * KiB)
    assert snapshot(mnt)["socket"] == "srw-------"


def test_locks_exclude_other_processes(mnt):
    with open(mnt / "lock", "w") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        run("flock", "--nonblock", mnt / "lock", "true", expect=1)
    run("flock", "--nonblock", mnt / "lock", "true")


def test_a_file_handle_outlives_the_mount(pool, mnt):
    require_root()
    (mnt / "file").write_text("content")
    handle = (ctypes.c_uint * 34)(128)
    checked(libc.name_to_handle_at(-100, bytes(mnt / "file"), handle, (ctypes.c_int * 1)(), 0))
    pool.remount()
    root = os.open(mnt, os.O_RDONLY)
    descriptor = libc.open_by_handle_at(root, handle, os.O_RDONLY)
    os.close(root)
    checked(descriptor)
    with open(descriptor) as file:
        assert file.read() == "content"
