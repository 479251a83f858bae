"""Time and memory as the data and the number of files grow."""

import os
import shutil

from machine import MIB, Bench, Word, drop_caches, run, seconds
from systems import Steiner
from workload import Figures, sync_folder, write_stream


def time_and_memory(pool: Steiner, verb: str) -> Figures:
    record = pool.point.with_name("time")
    prefix: list[Word] = ["time", "--format=%e %M", f"--output={record}"]
    drop_caches()
    run(*prefix, *pool.program, verb, *pool.nodes)
    time, kib = record.read_text().split()
    return {f"{verb} s": float(time), f"{verb} MiB": int(kib) / 1024}


def afterlife(pool: Steiner) -> Figures:
    figures = {"Daemon MiB": pool.peak_memory() / MIB}
    pool.unmount()
    drop_caches()
    figures["Mount ms"] = 1000 * seconds(pool.mount)
    pool.unmount()
    figures |= time_and_memory(pool, "fsck")
    shutil.rmtree(pool.nodes[-1])
    return figures | time_and_memory(pool, "repair")


def with_data(bench: Bench, size: int) -> Figures:
    pool = Steiner(bench)
    return {"Fill s": seconds(lambda: write_stream(pool, size))} | afterlife(pool)


def with_files(bench: Bench, count: int) -> Figures:
    """Files of 100 bytes, a thousand to a directory."""
    pool = Steiner(bench)

    def create() -> None:
        for group in range(count // 1000):
            folder = pool.point / str(group)
            folder.mkdir()
            for i in range(1000):
                file = os.open(f"{folder}/{i}", os.O_WRONLY | os.O_CREAT)
                os.write(file, b"x" * 100)
                os.close(file)
        sync_folder(pool.point)

    return {"Fill s": seconds(create)} | afterlife(pool)
