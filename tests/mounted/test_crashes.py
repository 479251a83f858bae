"""Killed daemons and real power cuts."""

import os
import random
import signal
import time

import pytest
from harness.data import Worker, describe, digest, noise, snapshot, write_file
from harness.system import KiB, MiB, detach, wait_until


def cut_power(box, pool, *workers):
    pool.daemon.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, pool.daemon.pid, os.WSTOPPED)
    for disk in box.disks:
        disk.cut_power()
    pool.daemon.kill()
    for worker in workers:
        worker.join()
        assert isinstance(worker.error, OSError)
    pool.daemon.wait()
    detach(pool.mnt)
    for disk in box.disks:
        disk.remount()


def test_every_synced_file_survives_a_cut_and_two_lost_nodes(box, scale, figure):
    pool = box.pool_on_disks([256 * MiB] * 9)
    source = random.Random(4)
    synced, total, cuts = {}, 0, scale(6, 100)
    for cut in range(cuts):
        mnt = pool.mount()
        # A step fails in a folder that is gone, where it would succeed below a bare mount point.
        folder = mnt / "files"
        folder.mkdir(exist_ok=True)
        for name in list(synced)[:-60]:
            del synced[name]
            (folder / name).unlink()

        def writer(kind, sizes):
            def write(step):
                name = f"{cut}-{kind}-{step}"
                synced[name] = write_file(folder / name, sizes[step % len(sizes)], sync=True)

            return Worker(write)

        workers = [
            writer("small", [10, 3 * KiB, 20 * KiB]),
            writer("large", [300 * KiB, 3 * MiB]),
            Worker(lambda step: write_file(folder / f"unsynced-{step % 3}", MiB)),
        ]
        workers[0].advance(source.randint(1, 8))
        time.sleep(source.uniform(0, 0.4))
        cut_power(box, pool, *workers)
        pool.destroy(source.sample(range(9), 2))
        with pool.mounted():
            assert {name: describe(folder / name) for name in synced} == synced, f"cut {cut}"
        total += sum(worker.steps for worker in workers[:2])
        pool.run("repair")
    pool.assert_clean()
    figure(f"{cuts} cuts, {total} synced files, none lost")


def test_rename_without_fsync_leaves_the_old_content_or_the_new(box, scale):
    pool = box.pool_on_disks([128 * MiB] * 5)
    size, source = 300 * KiB, random.Random(5)

    def content(version):
        return b"%8d" % version + noise(size, version)

    def replace(step):
        (pool.mnt / "in/draft").write_bytes(content(step))
        (pool.mnt / "in/draft").rename(pool.mnt / "in/file")

    def others_sync(step):
        write_file(pool.mnt / "in/other", 100, sync=True)
        time.sleep(0.02)

    with pool.mounted() as mnt:
        (mnt / "in").mkdir()
        (mnt / "in/file").write_bytes(content(-1))
    pool.mount()
    for cut in range(scale(4, 30)):
        workers = [Worker(replace)] + [Worker(others_sync) for _ in range(cut % 2)]
        workers[0].advance(3)
        time.sleep(source.uniform(0, scale(1, 6)))
        cut_power(box, pool, *workers)
        found = (pool.mount() / "in/file").read_bytes()
        assert digest(found) == digest(content(int(found[:8])))


def test_a_change_is_committed_without_fsync(pool, mnt):
    def roots():
        return [root.read_bytes() for root in sorted(pool.nodes[0].glob("root-*"))]

    pool.remount()
    expected = {"file": write_file(mnt / "file", 100 * KiB)}
    before = roots()
    wait_until(lambda: roots() != before, "a commit")
    time.sleep(2)
    idle = pool.fingerprint()
    time.sleep(6)
    assert pool.fingerprint() == idle, "an idle pool was written"
    pool.kill()
    pool.assert_holds(expected)


@pytest.mark.parametrize("read_only", [False, True], ids=["writable", "read-only"])
def test_looking_at_a_crashed_pool_changes_no_byte(box, read_only):
    home = box.directory("home")
    pool = box.pool([home / f"d{index}" for index in range(9)])
    expected = pool.store()
    mnt = pool.mount()
    expected |= {name: write_file(mnt / name, 1000, sync=True) for name in ("a", "b")}
    pool.kill()
    if read_only:
        box.mount("--bind", "-o", "ro", home, home)
    before = pool.fingerprint()
    assert pool.json("status")["unreplayed_journal"]
    pool.assert_clean()
    pool.assert_holds(expected)
    pool.run("extract", "--to", box.root / "saved")
    assert snapshot(box.root / "saved") == expected
    assert pool.fingerprint() == before
