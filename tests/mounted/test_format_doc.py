"""The pages on the disk format are enough to read a pool, and true of its bytes."""

import os
import re
import stat
from pathlib import Path

import pytest
from harness.data import flip, noise, populate, walk
from harness.reader import DATA, TABLE, TREE, Code, Reader
from harness.system import KiB, MiB

DOCS = Path(__file__).parents[2] / "docs"


def write_all_kinds(mnt):
    populate(mnt, 3 * MiB)
    with open(mnt / "sparse", "wb") as file:
        for offset in (MiB, 5, MiB + 1000):
            os.pwrite(file.fileno(), noise(10 * KiB, offset), offset)
            os.fsync(file.fileno())
        file.truncate(2 * MiB)
    os.link(mnt / "sparse", mnt / os.fsdecode(b"twin\xff"))
    os.setxattr(mnt / "sparse", "user.long", noise(10_000))
    os.setxattr(mnt / "sparse", "user.empty", b"")
    os.utime(mnt / "sparse", ns=(0, -1_234_567_890_123))
    os.mkfifo(mnt / "fifo")
    for index in range(200):
        (mnt / "tree" / f"{index:0100}").write_bytes(noise(index, index))


def facts_in_mount(path):
    info = path.lstat()
    contents = b""
    if stat.S_ISREG(info.st_mode):
        contents = path.read_bytes()
    elif stat.S_ISLNK(info.st_mode):
        contents = os.readlink(bytes(path))
    names = os.listxattr(path, follow_symlinks=False)
    return (
        (info.st_ino, info.st_mode, info.st_nlink, info.st_uid, info.st_gid, info.st_size),
        info.st_mtime_ns,
        contents,
        {name.encode(): os.getxattr(path, name) for name in names},
        os.listdir(bytes(path)) if stat.S_ISDIR(info.st_mode) else [],
    )


def facts_on_nodes(inode):
    return (
        (inode.number, inode.mode, inode.links, inode.user, inode.group, inode.size),
        inode.modified,
        inode.contents.ljust(inode.size if stat.S_ISREG(inode.mode) else 0, b"\0"),
        inode.xattrs,
        list(inode.entries),
    )


def assert_reads_as_mounted(pool):
    with pool.mounted("--read-only") as mnt:
        expected = {bytes(path.relative_to(mnt)): facts_in_mount(path) for path in walk(mnt)}
    reader = Reader(pool.nodes)
    assert {path: facts_on_nodes(reader.find(path)) for path in expected} == expected
    assert reader.last_paths == {node: bytes(path) for node, path in reader.nodes.items()}
    assert reader.data_code.spec == pool.status()["code"]
    for id, segment in reader.table.items():
        reader.segment(id)
        if segment.kind in (DATA, TREE):
            assert segment.live == reader.live.get(id, 0)
    assert {shard for index in range(len(pool.nodes)) for shard in pool.shards(index)} == {
        reader.shard_path(segment, position)
        for segment in reader.table.values()
        for position in range(len(segment.nodes))
    }
    return reader


def test_a_pool_reads_by_the_docs_alone(box, pool):
    with pool.mounted() as mnt:
        write_all_kinds(mnt)
    reader = assert_reads_as_mounted(pool)
    assert reader.depth > 1
    assert (reader.data_code.tolerance, reader.metadata_code.tolerance) == (2, 4)

    pool.run("reshape", "--add", box.root / "new", "--code", "pm-msr:n=6,k=3,d=4")
    pool.nodes.append(box.root / "new")
    assert_reads_as_mounted(pool)


def test_a_table_that_outgrew_the_root(box):
    pool = box.pool(2)
    with pool.mounted() as mnt:
        for index in range(300):
            (mnt / str(index)).write_bytes(noise(100, index))
            pool.run("repair")
    assert TABLE in {segment.kind for segment in assert_reads_as_mounted(pool).table.values()}


@pytest.mark.parametrize("offset, rule", [(70, "envelope's"), (-1, "block's")])
def test_the_reader_notices_a_flipped_byte(pool, offset, rule):
    pool.store(MiB)
    shard = pool.largest_shard(8)
    flip(shard, offset % shard.stat().st_size)
    with pytest.raises(AssertionError, match=rule):
        Reader(pool.nodes)


def test_the_example_of_a_stored_code():
    example = (DOCS / "format-code.md").read_text().split("```")[1]
    code = Code(bytes.fromhex("".join(re.findall(r"^(?:[0-9a-f]{2} +)+", example, re.MULTILINE))))
    assert (code.spec, code.counts, code.message) == ("x", [1, 1, 2], [0, 1])
    assert code.parity == {2: bytes([1, 1]), 3: bytes([0, 7])}
