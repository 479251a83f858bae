"""Nodes that are absent, moved, doubled, stale, slow or odd."""

import os
import signal
import time
from errno import EIO, EROFS

import pytest
from harness.data import allocated, describe, populate, snapshot, undisturbed, write_file
from harness.pool import UNHEALTHY, refused
from harness.system import MiB, raises_errno, run, steinerfs, wait_until


def test_an_empty_directory_is_a_missing_node(pool):
    expected = pool.store()
    pool.take_away(4)
    pool.nodes[4].mkdir()
    assert pool.node_status(4)["state"] == "missing"
    expected |= pool.store(name="later")
    pool.run("scrub", expect=UNHEALTHY)
    pool.run("fsck", "--repair", expect=UNHEALTHY)
    assert os.listdir(pool.nodes[4]) == []
    pool.assert_holds(expected)


def test_nodes_are_known_by_label_not_by_path_or_order(box, pool):
    expected = pool.store()
    pool.nodes = [node.rename(box.root / f"moved{8 - i}") for i, node in enumerate(pool.nodes)]
    pool.nodes.sort()
    assert pool.json("status")["state"] == "healthy"
    assert pool.json("repair")["bytes_rebuilt"] == 0
    pool.assert_holds(expected)


@pytest.mark.parametrize("how", ["symlink", "bind mount", "copy"])
def test_a_node_given_twice_counts_once(box, pool, how):
    expected = pool.store()
    pool.destroy([8])
    twin = pool.nodes[8] = box.root / "twin"
    if how == "symlink":
        twin.symlink_to(pool.nodes[0])
    elif how == "copy":
        run("cp", "-a", pool.nodes[0], twin)
    else:
        box.mount("--bind", pool.nodes[0], box.directory("twin"))
    assert pool.json("status", expect=UNHEALTHY)["tolerates_now"] == 1
    assert str(twin) in pool.run("status", expect=UNHEALTHY).stdout
    for verb in ("fsck", "scrub"):
        assert f"{twin} is ignored" in pool.run(verb, expect=UNHEALTHY).stderr
    pool.assert_holds(expected)


def test_a_mounted_pool_names_a_stranger(box, pool, mnt):
    other = box.pool(3, name="other")
    before = other.fingerprint()
    for verb in ("status", "fsck", "scrub", "repair", "reshape"):
        result = run(*pool.command, verb, *pool.nodes, other.nodes[0])
        assert f"{other.nodes[0]} is ignored" in result.stdout + result.stderr
    assert other.fingerprint() == before


def test_a_node_of_another_pool_is_named(box, pool):
    other = box.pool(9, name="other")
    before = other.fingerprint(), pool.fingerprint()
    nodes = [*pool.nodes[:8], other.nodes[8]]
    for verb in ("status", "fsck", "repair", "scrub"):
        refused(verb, *nodes, naming=other.nodes[8])
    refused("mount", *nodes, pool.mnt, naming=other.nodes[8])
    assert (other.fingerprint(), pool.fingerprint()) == before


def test_nodes_on_one_device_get_a_warning(box):
    disks = [box.disk(64 * MiB) for _ in range(3)]
    pool = box.unformatted([disk.path / name for disk in disks for name in "ab"])
    assert "share a device" in pool.run("format").stderr
    status = pool.json("status")
    assert (status["tolerates_now"], status["tolerates_devices"]) == (2, 1)


def test_stale_nodes_catch_up_with_what_they_missed(pool):
    expected = pool.store(96 * MiB)
    with pool.mounted() as mnt:
        write_file(mnt / "deleted", MiB)
    whole = allocated(pool.nodes[2])
    pool.take_away(2)
    pool.take_away(6)
    with pool.mounted() as mnt:
        (mnt / "deleted").unlink()
        expected |= populate(mnt, name="missed")
    # fsck --repair leaves the node that is still away alone, where repair would rebuild it.
    for index, command, status in ((2, ["fsck", "--repair"], UNHEALTHY), (6, ["repair"], 0)):
        pool.bring_back(index)
        node = pool.node_status(index)
        assert node["state"] == "stale" and 0 < node["bytes_missing"] < whole / 8
        pool.assert_holds(expected)
        before = {shard: shard.stat().st_mtime_ns for shard in pool.shards(index)}
        pool.run(*command, expect=status)
        written = [new for new in pool.shards(index) if before.get(new) != new.stat().st_mtime_ns]
        assert 0 < sum(shard.stat().st_size for shard in written) < whole / 8
        assert pool.node_status(index)["state"] == "online"
    pool.assert_clean()
    pool.prove(expected)


def test_forked_histories_are_refused(box):
    left = box.pool(5)
    left.store(MiB)
    right = box.unformatted(5, name="copy")
    for node, copy in zip(left.nodes, right.nodes):
        run("cp", "-a", node, copy)
    left.store(MiB, "left")
    right.store(MiB, "right")
    before = left.fingerprint(), right.fingerprint()
    nodes = left.nodes[:3] + right.nodes[3:]
    for words in (["mount", *nodes, left.mnt], ["repair", *nodes]):
        line = refused(*words, naming="forked")
        assert f"{box.root}/d" in line and f"{box.root}/copy" in line
    assert (left.fingerprint(), right.fingerprint()) == before


def test_half_of_the_nodes_mount_read_only(box):
    pool = box.pool(4)
    expected = pool.store()
    with pool.without([0, 1]), pool.mounted() as mnt:
        assert snapshot(mnt) == expected
        with raises_errno(EROFS):
            (mnt / "new").touch()


def test_repair_through_a_mount_that_came_up_read_only(box):
    pool = box.pool(4)
    expected = pool.store()
    pool.destroy([0, 1])
    with pool.mounted() as mnt:
        assert "stays read-only" in pool.run("repair").stderr
        assert snapshot(mnt) == expected
    pool.prove(expected | pool.store(name="after"))


def test_too_many_nodes_vanish_and_return_while_mounted(pool):
    with pool.mounted() as mnt:
        expected = populate(mnt, 16 * MiB)
        (mnt / "many").mkdir()
        names = sorted(f"{index:0100}" for index in range(2000))
        for name in names:
            os.mknod(mnt / "many" / name)
    pool.mount()
    with pool.without(range(6)):
        wait_until(lambda: pool.status()["state"] == "damaged", "the loss to be noticed")
        with raises_errno(EIO):
            describe(mnt / "tree/large")
        try:
            assert sorted(os.listdir(mnt / "many")) == names
        except OSError as error:
            assert error.errno == EIO
    wait_until(lambda: pool.status()["state"] != "damaged", "the return to be noticed")
    assert sorted(os.listdir(mnt / "many")) == names
    assert describe(mnt / "tree/large") == expected["tree/large"]
    write_file(mnt / "after", MiB, sync=True)
    pool.unmount()
    pool.run("repair")
    pool.assert_clean()


@pytest.fixture
def one_stoppable(box):
    """A pool, and the process that serves its first node."""
    node, server = box.bindfs("stoppable")
    return box.pool([node] + [box.root / f"d{index}" for index in range(1, 9)]), server


def test_a_node_that_answers_two_seconds_late(one_stoppable):
    pool, server = one_stoppable
    expected = pool.store(48 * MiB)
    mnt = pool.mount()

    def stall(_):
        server.send_signal(signal.SIGSTOP)
        time.sleep(2)
        server.send_signal(signal.SIGCONT)
        time.sleep(0.002)

    with undisturbed(stall):
        assert snapshot(mnt) == expected
    pool.unmount()
    pool.run("repair")
    pool.assert_clean()


def test_a_node_that_never_answers(one_stoppable):
    pool, server = one_stoppable
    expected = pool.store(48 * MiB)
    mnt = pool.mount()
    server.send_signal(signal.SIGSTOP)
    assert snapshot(mnt) == expected
    run("ls", "-lR", mnt)
    run("df", mnt)
    expected["new"] = write_file(mnt / "new", 8 * MiB, sync=True)
    run(steinerfs(), "status", mnt, expect=UNHEALTHY)
    run(steinerfs(), "unmount", mnt)
    server.send_signal(signal.SIGCONT)
    assert pool.daemon.wait() == 0
    pool.run("repair")
    pool.prove(expected)


def test_nodes_without_fallocate_direct_io_or_xattrs(box):
    box.mount("-t", "ramfs", "ramfs", box.directory("ram"))
    pool = box.pool([box.root / f"ram/d{index}" for index in range(5)])
    with pool.mounted() as mnt:
        expected = populate(mnt) | {"synced": write_file(mnt / "synced", 100, sync=True)}
        os.setxattr(mnt / "synced", "user.note", b"kept")
    pool.destroy([0, 1])
    pool.run("repair")
    pool.prove(expected)
    assert os.getxattr(pool.mount() / "synced", "user.note") == b"kept"
