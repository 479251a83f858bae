"""Healing onto the pool, mixed disks, and changing the members or the code."""

import signal

import pytest
from harness.data import allocated, available, fill, snapshot, walk
from harness.pool import CANCELLED, refused
from harness.system import MiB, run, wait_until

NINE_WIDE = ["--code", "steiner:n=9,r=3"]


def test_onto_pool_spreads_the_work(box, scale, figure):
    stored = scale(600, 2400) * MiB
    pool = box.pool_on_disks([scale(192, 1024) * MiB] * 10, *NINE_WIDE)
    expected = pool.store(stored)
    pool.destroy([9])
    survivors = box.disks[:9]
    for disk in survivors:
        disk.remount()
    before = [sum(disk.traffic()) for disk in survivors]
    pool.run("repair", "--onto-pool")
    moved = [(sum(disk.traffic()) - start) / stored for disk, start in zip(survivors, before)]
    figure(f"the busiest disk moved {max(moved):.4f} for each stored byte")
    assert 0.04 < max(moved) <= 0.0625
    del pool.nodes[9]
    status = pool.json("status")
    assert (status["tolerates_now"], len(status["nodes"])) == (2, 9)
    with pool.without([0, 5]):
        pool.assert_holds(expected)


def test_a_mount_heals_unattended_and_ignores_the_retired_node(box):
    pool = box.pool(10, "--spare", 1)
    expected = pool.store(16 * MiB)
    with pool.mounted("--heal-after", "1s"):
        pool.take_away(9)
        wait_until(lambda: len(pool.status()["nodes"]) == 9, "the node to be retired")
    pool.bring_back(9)
    retired = snapshot(pool.nodes[9])
    assert [entry["path"] for entry in pool.json("status")["ignored"]] == [str(pool.nodes[9])]
    expected |= pool.store(name="later")
    assert snapshot(pool.nodes.pop()) == retired
    pool.prove(expected)


def test_new_data_goes_round_an_absent_node(box):
    pool = box.pool(10, *NINE_WIDE)
    pool.destroy([0])
    expected = pool.store()
    del pool.nodes[0]
    pool.prove(expected)


def test_reshape_under_fio(box, pool, mnt, scale):
    job = ["fio", "--name=load", f"--directory={mnt}", f"--size={scale(8, 128)}M", "--numjobs=2"]
    job += ["--rw=randwrite", "--bs=16k", "--verify=crc32c", "--verify_fatal=1"]
    job += ["--verify_state_save=0", f"--output={box.root}/fio.log"]
    run(*job)
    pool.unmount()
    expected = pool.store(scale(32, 512) * MiB)
    pool.mount()
    stamps = {path: (path.lstat().st_ino, path.lstat().st_mtime_ns) for path in walk(mnt / "tree")}

    stop = box.root / "stop"
    loop = 'while [ ! -e "$0" ]; do "$@" || exit; done'
    fio = box.spawn("sh", "-c", loop, stop, *job, "--fsync=64", "--verify_backlog=256")
    added = [box.root / "new0", box.root / "new1"]
    changes = ["--add", added[0], "--add", added[1], "--remove", pool.nodes[0], "--tolerate", 3]
    pool.run("reshape", *changes, "--rate", scale("40M", "400M"))
    assert fio.poll() is None
    stop.touch()
    assert fio.wait() == 0, (box.root / "fio.log").read_text()

    pool.nodes = pool.nodes[1:] + added
    status = pool.json("status")
    assert (status["tolerates_now"], len(status["nodes"]), status["older_codes"]) == (3, 10, [])
    final = snapshot(mnt)
    assert final.items() >= expected.items()
    pool.remount()
    assert {path: (path.lstat().st_ino, path.lstat().st_mtime_ns) for path in stamps} == stamps
    pool.unmount()
    pool.assert_clean()
    pool.prove(final, tolerance=3)


@pytest.mark.parametrize("ending, status", [(signal.SIGINT, CANCELLED), (signal.SIGKILL, -9)])
def test_an_unfinished_reshape_is_safe_and_resumes(box, pool, ending, status):
    expected = pool.store(80 * MiB)
    new = box.root / "new"
    reshape = pool.start("reshape", "--add", new, "--tolerate", 3, "--rate", "30M")
    wait_until(lambda: allocated(new) > 2 * MiB, "the reshape to be under way")
    reshape.send_signal(ending)
    assert reshape.wait() == status
    pool.nodes.append(new)
    assert pool.status()["reshape_unfinished"]
    with pool.without([1, 2]):
        pool.assert_holds(expected)
    pool.run("reshape")
    assert pool.json("status")["tolerates_now"] == 3
    pool.assert_clean()
    pool.prove(expected, tolerance=3)


def test_mixed_disks_fill_together(box, scale, figure):
    unit = scale(32, 512) * MiB
    disks = [box.disk(int(share * unit)) for share in [1, 1, 1, 1.5, 1.5, 2, 2, 2, 3, 3, 4, 4]]
    sizes = sorted(available(disk.path) for disk in disks)
    # A stripe takes at most one shard from a disk, so the largest may be left with room.
    per_position = min(sum(sizes[: 12 - large]) / (9 - large) for large in range(9))
    best = per_position * 23 / 4
    pool = box.pool([disk.node for disk in disks], *NINE_WIDE)
    with pool.mounted() as mnt:
        offered = available(mnt)
        files = fill(mnt, unit // 16)
    stored = len(files) * unit // 16
    figure(f"{stored / best:.1%} of the best placement, and {stored / offered:.1%} of df's offer")
    assert stored >= 0.85 * best
    assert stored == pytest.approx(offered, rel=0.05)
    with pool.without([10, 11]):
        pool.assert_holds(files)


def test_impossible_requests_are_refused_at_once(box):
    pool = box.pool_on_disks([32 * MiB] * 5)
    with pool.mounted() as mnt:
        fill(mnt, MiB)
    before = pool.fingerprint()
    either = (8, 16)
    refused("reshape", "--remove", pool.nodes[0], *pool.nodes, expect=either)
    refused("reshape", "--tolerate", 3, *pool.nodes)
    refused("reshape", *NINE_WIDE, *pool.nodes, expect=either, naming="9")
    with pool.without([4]):
        refused("repair", "--onto-pool", *pool.nodes)
    assert pool.fingerprint() == before
