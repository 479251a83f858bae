"""Load slows its source down, and the daemon stays within --memory."""

import os
import random
from concurrent.futures import ThreadPoolExecutor

from harness.data import noise, write_file
from harness.system import KiB, MiB

BUDGET = 64 * MiB


def test_a_fast_writer_over_slow_disks(box, scale, figure):
    pool = box.pool([box.bindfs(f"slow{index}", "--write-rate=5M")[0] for index in range(9)])
    with pool.mounted("--memory", BUDGET) as mnt:
        expected = {"large": write_file(mnt / "large", scale(160, 1024) * MiB, sync=True)}
        peak = pool.peak_memory()
    figure(f"{peak / MiB:.0f} MiB at the peak, of {BUDGET // MiB}")
    assert peak <= BUDGET
    assert pool.status()["state"] == "healthy"
    pool.assert_holds(expected)


def test_200_random_readers_with_two_nodes_gone(pool, scale, figure):
    data = noise(scale(128, 240) * MiB)
    with pool.mounted() as mnt:
        (mnt / "large").write_bytes(data)
    pool.destroy([0, 1])
    pool.mount("--memory", BUDGET)

    def read(seed):
        source = random.Random(seed)
        with open(mnt / "large", "rb") as file:
            for _ in range(scale(10, 200)):
                offset, size = source.randrange(len(data)), source.choice([4 * KiB, 128 * KiB, MiB])
                os.posix_fadvise(file.fileno(), offset, size, os.POSIX_FADV_DONTNEED)
                if os.pread(file.fileno(), size, offset) != data[offset : offset + size]:
                    return False
        return True

    with ThreadPoolExecutor(200) as readers:
        assert all(readers.map(read, range(200)))
    figure(f"{pool.peak_memory() / MiB:.0f} MiB at the peak, of {BUDGET // MiB}")
    assert pool.peak_memory() <= BUDGET
