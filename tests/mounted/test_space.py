"""Full pools, and space that comes back."""

import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from errno import ENOSPC

import pytest
from harness.data import allocated, available, digest, fill, noise, snapshot, write_file
from harness.system import KiB, MiB, wait_until

RATE = 23 / 36  # of the nine-node code


def delete_every_second(mnt, files):
    for name in list(files)[::2]:
        (mnt / name).unlink()
        del files[name]


@pytest.mark.parametrize("lost", [(), (2, 7)], ids=["healthy", "degraded"])
def test_a_full_pool_can_delete_and_truncate(box, lost):
    pool = box.pool_on_disks([48 * MiB] * 9)
    with pool.mounted() as mnt:
        for name in ("removed", "truncated"):
            write_file(mnt / name, 24 * MiB)
        expected = fill(mnt, 2 * MiB) | fill(mnt, 16 * KiB, "crumb")
    pool.destroy(lost)
    with pool.mounted() as mnt:
        (mnt / "removed").unlink()
        os.truncate(mnt / "truncated", 0)
        expected["truncated"] = digest(b"")
        expected["again"] = write_file(mnt / "again", 40 * MiB, sync=True)
    pool.run("repair")
    pool.assert_clean()
    pool.assert_holds(expected)


@pytest.mark.parametrize("cause", ["smaller disk", "outside file"])
def test_acknowledged_appends_survive_enospc(box, cause):
    pool = box.pool_on_disks([64 * MiB] * 8 + [(16 if cause == "smaller disk" else 64) * MiB])
    mnt = pool.mount()

    def append(name):
        acknowledged = bytearray()
        with open(mnt / name, "wb", buffering=0) as file, pytest.raises(OSError) as caught:
            while True:
                if cause == "outside file" and name == "0" and len(acknowledged) == 3000 * KiB:
                    fill(box.disks[8].path, 256 * KiB)
                piece = noise(300 * KiB, (name, len(acknowledged)))
                written = file.write(piece)
                os.fsync(file.fileno())
                acknowledged += piece[:written]
        assert caught.value.errno == ENOSPC
        return bytes(acknowledged)

    with ThreadPoolExecutor() as writers:
        logs = dict(zip("012", writers.map(append, "012")))
    assert all(logs.values())
    pool.kill()
    for pair in ((0, 1), (2, 3), (4, 5), (6, 7), (8, 0)):
        with pool.without(pair), pool.mounted("--read-only"):
            for name, log in logs.items():
                assert digest((mnt / name).read_bytes()[: len(log)]) == digest(log)


def test_a_crashed_pool_on_disks_that_others_filled_can_be_read(box):
    pool = box.pool_on_disks([32 * MiB] * 4)
    mnt = pool.mount()
    expected = {"synced": write_file(mnt / "synced", 20 * KiB, sync=True)}
    pool.kill()
    for disk in box.disks:
        fill(disk.path, 256 * KiB)
    with pool.mounted():
        assert snapshot(mnt) == expected


def test_what_df_offers_can_be_written(box, scale):
    pool = box.pool_on_disks([scale(64, 512) * MiB] * 9)
    mnt = pool.mount()
    files, room = {}, available(mnt)
    while available(mnt) > 0.05 * room:
        name = str(len(files))
        files[name] = write_file(mnt / name, 256 * KiB)
    delete_every_second(mnt, files)
    wait_until(lambda: available(mnt) > 0.45 * room, "df to show the freed space")
    files["offered"] = write_file(mnt / "offered", available(mnt), sync=True)
    pool.unmount()
    pool.assert_holds(files)


def test_fill_delete_and_refill_three_times(box, scale, figure):
    size = MiB
    disks = [box.disk(scale(64, 512) * MiB) for _ in range(9)]
    room = RATE * sum(available(disk.path) for disk in disks)
    pool = box.pool([disk.node for disk in disks])
    mnt = pool.mount()
    files = fill(mnt, size)
    figure(f"{len(files) * size / room:.1%} of the code's room is usable")
    assert len(files) * size >= 0.85 * room
    for turn in range(3):
        full = len(files)
        delete_every_second(mnt, files)
        freed = full - len(files)
        again = fill(mnt, size, f"turn{turn}")
        figure(f"{len(again) / freed:.1%} of the freed space was written again")
        assert len(again) >= 0.9 * freed
        files |= again
    pool.unmount()
    pool.assert_clean()
    with pool.without([0, 4]):
        pool.assert_holds(files)


def test_cleaning_returns_space_and_keeps_inode_numbers(pool, mnt):
    files = {str(index): write_file(mnt / str(index), 256 * KiB) for index in range(400)}
    pool.remount()
    before = allocated(*pool.nodes)
    kept = {name: (mnt / name).stat().st_ino for name in list(files)[::10]}
    for name in files.keys() - kept.keys():
        (mnt / name).unlink()
    wait_until(lambda: allocated(*pool.nodes) < before / 2, "the cleaner")
    pool.remount()
    assert {entry.name: entry.stat().st_ino for entry in os.scandir(mnt)} == kept
    assert snapshot(mnt) == {name: files[name] for name in kept}


def test_an_orphans_space_returns_after_a_kill(pool, mnt):
    write_file(mnt / "orphan", 64 * MiB, sync=True)
    handle = os.open(mnt / "orphan", os.O_RDONLY)
    (mnt / "orphan").unlink()
    write_file(mnt / "marker", 1, sync=True)
    assert len(os.read(handle, MiB)) == MiB and allocated(*pool.nodes) > 64 * MiB
    holder = pool.box.spawn("sleep", "infinity", pass_fds=[handle])
    os.close(handle)
    pool.kill()
    holder.kill()
    pool.mount()
    wait_until(lambda: allocated(*pool.nodes) < 32 * MiB, "the space to return")
    assert os.listdir(mnt) == ["marker"]
    pool.assert_clean()


def test_df_counts_as_used_what_is_stored(pool, mnt):
    assert shutil.disk_usage(mnt).used < MiB
    write_file(mnt / "file", 16 * MiB, sync=True)
    pool.remount()
    assert 16 * MiB <= shutil.disk_usage(mnt).used < 17 * MiB
