"""The main job: mount a pool, lose nodes, repair them."""

import json
import shutil
import signal
from itertools import combinations
from pathlib import Path

import pytest
from harness.data import allocated, describe, populate, rot, snapshot, undisturbed, write_file
from harness.pool import CANCELLED, UNHEALTHY, refused
from harness.system import KiB, MiB, run, steinerfs, wait_until


def test_nine_nodes_get_the_papers_code_at_its_price(pool, figure):
    code = json.loads(run(steinerfs(), "code", pool.status()["code"], "--json").stdout)
    assert code["message_symbols"] == 23
    assert [len(rows) for rows in code["generator"]] == [4] * 9
    assert all([len(rows) for rows in helpers.values()] == [1] * 8 for helpers in code["repairs"])
    with pool.mounted() as mnt:
        write_file(mnt / "large", 256 * MiB)
    ratio = allocated(*pool.nodes) / (256 * MiB)
    figure(f"{ratio:.4f} bytes on the nodes for each byte")
    assert 36 / 23 <= ratio <= 1.62


def test_each_of_the_36_pairs_is_lost_and_restored(pool, scale):
    source = Path(scale("/usr/include/linux/netfilter", "/usr/include"))
    with pool.mounted() as mnt:
        shutil.copytree(source, mnt, symlinks=True, dirs_exist_ok=True)
        expected = snapshot(source) | populate(mnt, scale(4, 128) * MiB)
    for pair in combinations(range(9), 2):
        pool.destroy(pair)
        status = pool.json("status", expect=UNHEALTHY)
        assert (status["state"], status["tolerates_now"]) == ("degraded", 0)
        pool.assert_holds(expected)
        assert pool.json("repair")["bytes_rebuilt"] > 0
        pool.assert_clean()


@pytest.mark.parametrize("io", ["uring", "threads"])
def test_rm_rf_and_repair_under_a_live_mount(pool, monkeypatch, io):
    monkeypatch.setenv("STEINERFS_IO", io)
    expected = pool.store(24 * MiB)
    mnt = pool.mount()

    def read(_):
        run("dd", f"if={mnt}/tree/large", "iflag=nocache", "count=0")
        assert describe(mnt / "tree/large") == expected["tree/large"]

    def write(step):
        name = f"new-{step}"
        expected[name] = write_file(mnt / name, (3 * KiB, 300 * KiB)[step % 2], sync=step % 3 == 0)

    with undisturbed(read) as reader, undisturbed(write) as writer:
        writer.advance(10)
        run("rm", "-rf", pool.nodes[3])
        reader.advance(2)
        writer.advance(10)
        run("sh", "-c", '"$0" repair d*', steinerfs(), cwd=pool.box.root)
        reader.advance(1)
    assert pool.json("status")["tolerates_now"] == 2
    if io == "threads":
        descriptors = run("ls", "-l", f"/proc/{pool.daemon.pid}/fd", expect=None).stdout
        assert "/dev/fuse" in descriptors and "io_uring" not in descriptors
    pool.unmount()
    pool.assert_clean()
    pool.prove(expected)


def test_the_kernel_counts_a_third_of_raid6s_reads(box, scale, figure):
    stored = scale(200, 1400) * MiB
    pool = box.pool_on_disks([512 * MiB] * 9)
    expected = pool.store(stored)
    pool.destroy([4])
    for disk in box.disks:
        disk.remount()
    helpers = box.disks[:4] + box.disks[5:]
    before = [disk.traffic()[0] for disk in helpers]
    report = pool.json("repair")
    reads = [(disk.traffic()[0] - start) / stored for disk, start in zip(helpers, before)]
    figure(f"{sum(reads):.4f} read for each stored byte, {max(reads):.4f} from one disk")
    assert 8 / 23 <= sum(reads) <= 0.37
    assert max(reads) <= 0.048
    assert report["bytes_read"] == sum(helper["bytes_read"] for helper in report["helpers"])
    assert report["bytes_read"] / stored == pytest.approx(sum(reads), rel=0.06)
    with pool.without([0, 8]):
        pool.assert_holds(expected)


def test_writes_go_on_while_degraded(pool):
    expected = pool.store()
    pool.destroy([1, 6])
    expected |= pool.store(name="later")
    pool.run("repair")
    pool.prove(expected)


def test_replace_rebuilds_elsewhere(box, pool):
    expected = pool.store()
    pool.destroy([2])
    pool.run("repair", "--replace", f"{pool.nodes[2]}={box.root}/new")
    assert not pool.nodes[2].exists()
    pool.nodes[2] = box.root / "new"
    pool.assert_clean()
    pool.prove(expected)


def test_a_helpers_bad_symbol_takes_a_wider_plan(pool):
    expected = pool.store(40 * MiB)
    pool.destroy([0])
    rot(pool.largest_shard(5))
    pool.run("repair")
    assert pool.node_status(5)["checksum_errors"] > 0
    pool.assert_clean()
    pool.prove(expected)


def test_a_helpers_read_error_takes_a_wider_plan(box, pool, monkeypatch):
    monkeypatch.setenv("STEINERFS_IO", "threads")
    expected = pool.store(40 * MiB)
    pool.destroy([0])
    log = box.root / "strace.log"
    strace = ["strace", "-f", "-o", log, "-P", pool.largest_shard(5)]
    run(*strace, "--inject=pread64,preadv:error=EIO", steinerfs(), "repair", *pool.nodes)
    assert "INJECTED" in log.read_text()
    node = pool.node_status(5)
    assert node["read_errors"] > 0 and node["shards_mended"] > 0
    pool.assert_clean()
    pool.prove(expected)


def test_a_killed_repair_resumes(box):
    pool = box.pool_on_disks([128 * MiB] * 9)
    expected = pool.store(100 * MiB)
    whole = allocated(pool.nodes[3])
    pool.destroy([3])
    for share in (0.3, 0.6, 0.9):
        repair = pool.start("repair", "--rate", "12M")
        while allocated(pool.nodes[3]) < share * whole:
            assert repair.poll() is None
        repair.kill()
        repair.wait()
        status = pool.json("status", expect=UNHEALTHY)
        assert status["tolerates_now"] == 1
    assert 0 < pool.json("repair")["bytes_rebuilt"] < 0.3 * whole
    pool.assert_clean()
    pool.prove(expected)


@pytest.mark.parametrize("mounted", [False, True])
def test_an_interrupted_repair_says_so(pool, mounted):
    expected = pool.store(100 * MiB)
    pool.destroy([3])
    if mounted:
        pool.mount()
    repair = pool.start("repair", "--rate", "4M")
    wait_until(pool.nodes[3].exists, "the repair to begin")
    repair.send_signal(signal.SIGINT)
    assert repair.wait() == CANCELLED
    pool.run("repair")
    if mounted:
        pool.unmount()
    with pool.without([0, 1]):
        pool.assert_holds(expected)


def test_repair_refuses_the_mount_point_of_an_absent_disk(box):
    pool = box.pool_on_disks([64 * MiB] * 4)
    pool.store(MiB)
    box.disks[1].unmount()
    refused("repair", *pool.nodes, naming="--replace")
    assert snapshot(box.disks[1].path) == {}
    box.disks[1].mount()
    pool.assert_clean()
