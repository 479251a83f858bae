"""Losing one disk: the time until redundancy is back, and the traffic by the kernel's counters."""

import shutil
from collections.abc import Callable, Sequence

from machine import MIB, Bench, Disk, Word, drop_caches, run, seconds, throttled
from systems import DISK_SIZE, Btrfs, Steiner
from workload import Figures, write_stream

STORED = 1400 * MIB


def measure(survivors: Sequence[Disk], rebuild: Callable[[], object], stored: int = STORED) -> Figures:
    drop_caches()
    before = [disk.counters() for disk in survivors]
    time = seconds(rebuild)
    moved = [[now - then for now, then in zip(disk.counters(), old)] for disk, old in zip(survivors, before)]
    return {"Seconds": time,
            "Read per byte stored": sum(read for read, _ in moved) / stored,
            "Busiest survivor": max(read + written for read, written in moved) / stored}


def lose_last_node(pool: Steiner, stored: int) -> None:
    write_stream(pool, stored)
    pool.unmount()
    shutil.rmtree(pool.nodes[-1])


def repair(pool: Steiner, prefix: Sequence[Word] = (), options: Sequence[Word] = ()) -> None:
    run(*prefix, *pool.program, "repair", *options, *pool.nodes)


def steinerfs(bench: Bench) -> Figures:
    pool = Steiner(bench)
    lose_last_node(pool, STORED)
    # A new disk has never been written, which costs a disk in memory its page faults.
    fresh = bench.ext4(bench.disk(DISK_SIZE)) / "node"
    return measure(pool.disks[:-1], lambda: repair(pool, options=["--replace", f"{pool.nodes[-1]}={fresh}"]))


def btrfs(bench: Bench) -> Figures:
    pool = Btrfs(bench)
    write_stream(pool, STORED)
    run("umount", pool.point)
    run("wipefs", "--all", pool.disks.pop().device)
    pool.mount("degraded")
    fresh = bench.disk(DISK_SIZE)
    return measure(pool.disks, lambda: run("btrfs", "replace", "start", "-B", "9", fresh.device, pool.point))


def snapraid(bench: Bench) -> Figures:
    disks = [bench.disk(DISK_SIZE) for _ in range(9)]
    parity, second, *data = [bench.ext4(disk) for disk in disks]
    for folder in data:
        run("dd", "if=/dev/urandom", f"of={folder}/file", "bs=1M", f"count={STORED // MIB // len(data)}")
    config = bench.folder() / "snapraid.conf"
    config.write_text("\n".join([
        f"parity {parity}/parity", f"2-parity {second}/parity",
        *(f"content {folder}/content" for folder in (parity, second, config.parent)),
        *(f"data d{i} {folder}" for i, folder in enumerate(data)), ""]))
    run("snapraid", "--conf", config, "sync")
    (data[-1] / "file").unlink()

    def fix() -> None:
        run("snapraid", "--conf", config, "--filter-disk", f"d{len(data) - 1}", "fix")
        run("sync", "--file-system", data[-1])

    return measure(disks[:-1], fix)


def over_one_link(bench: Bench, spec: str) -> Figures:
    """All survivors share 200 MB/s."""
    link = bench.disk(8 * DISK_SIZE)
    pool = Steiner(bench, [*bench.disks_behind(link, 8, DISK_SIZE), bench.disk(DISK_SIZE)], ["--code", spec])
    lose_last_node(pool, STORED)
    with throttled([link], 200_000_000) as prefix:
        return measure(pool.disks[:-1], lambda: repair(pool, prefix))


def on_ten_slow_disks(bench: Bench, spec: str, options: Sequence[Word] = ()) -> Figures:
    """Each disk does 100 MB/s."""
    stored = 2400 * MIB
    pool = Steiner(bench, 10, ["--code", spec])
    lose_last_node(pool, stored)
    with throttled(pool.disks, 100_000_000) as prefix:
        return measure(pool.disks[:-1], lambda: repair(pool, prefix, options), stored)
