"""What is done through a mount. Writes end in fsync, and reads start from cold caches."""

import json
import os
from pathlib import Path

from machine import MIB, Bench, Word, run, seconds
from systems import System

STREAM_SIZE = 1024 * MIB
Figures = dict[str, float]


def fio(system: System, way: str, unit: str, *options: Word) -> float:
    report = run("fio", "--name=job", f"--directory={system.point}", "--ioengine=psync",
                 "--fallocate=none", "--group_reporting", "--output-format=json", *options)
    return float(json.loads(report[report.index("{"):])["jobs"][0][way][unit])


def write_stream(system: System, size: int = STREAM_SIZE, clients: int = 1) -> float:
    """In MB/s, like the next."""
    return fio(system, "write", "bw_bytes", "--rw=write", "--bs=1M", f"--size={size // clients}",
               f"--numjobs={clients}", "--end_fsync=1", "--create_on_open=1") / 1e6


def read_stream(system: System, size: int = STREAM_SIZE, clients: int = 1) -> float:
    system.cool()
    return fio(system, "read", "bw_bytes", "--rw=read", "--bs=1M", f"--size={size // clients}",
               f"--numjobs={clients}") / 1e6


def streams(system: System, clients: int = 1) -> Figures:
    return {"Write MB/s": write_stream(system, clients=clients),
            "Read MB/s": read_stream(system, clients=clients)}


def small_blocks(system: System, clients: int = 1) -> Figures:
    """In the files that streams() left."""
    jobs: list[Word] = ["--bs=4k", f"--numjobs={clients}", "--runtime=5"]
    within = [*jobs, f"--size={STREAM_SIZE // clients}", f"--io_size={64 * MIB // clients}"]
    system.cool()
    return {
        "4K reads/s": fio(system, "read", "iops", "--rw=randread", *within),
        "4K writes/s": fio(system, "write", "iops", "--rw=randwrite", "--end_fsync=1", *within),
        "fsyncs/s": fio(system, "write", "iops", "--rw=write", "--fsync=1", "--create_on_open=1",
                        "--filename_format=log.$jobnum", f"--size={16 * MIB // clients}", *jobs),
    }


def sync_folder(path: Path) -> None:
    # syncfs never reaches a FUSE daemon, and fsync of a folder does not flush a kernel filesystem.
    run("sync", "--file-system", path)
    run("sync", path)


def source_tree(bench: Bench, system: System) -> Figures:
    """Three copies of the C++ standard headers."""
    archive = bench.folder() / "headers.tar"
    run("tar", "-cf", archive, "-C", "/usr/include", "c++")
    copies = [system.point / "tree" / str(i) for i in range(3)]
    files = len(copies) * sum(len(names) for _, _, names in os.walk("/usr/include/c++"))

    def unpack() -> None:
        for copy in copies:
            copy.mkdir(parents=True)
            run("tar", "-xf", archive, "-C", copy)
        sync_folder(system.point)

    def remove() -> None:
        run("rm", "-r", system.point / "tree")
        sync_folder(system.point)

    figures = {"Untar files/s": files / seconds(unpack)}
    system.cool()
    # tar reads no file when it is told to write to /dev/null.
    figures["Read files/s"] = files / seconds(
        lambda: run("tar", "-cf", "/dev/zero", "-C", system.point, "tree"))
    figures["rm files/s"] = files / seconds(remove)
    return figures
