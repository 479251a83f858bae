"""The benchmark's tables. Each row is measured on fresh disks."""

import functools
import json
import os
import shutil
from collections.abc import Callable

import rebuilds
import scale
from machine import MIB, Bench, run
from systems import Bindfs, Btrfs, Steiner, System
from workload import Figures, read_stream, small_blocks, source_tree, streams, write_stream

LAYERED = "steiner:n=9,r=3"
Rows = dict[str, Callable[[Bench], Figures]]


def everything(bench: Bench, system: System) -> Figures:
    return streams(system) | small_blocks(system) | source_tree(bench, system)


def block_io(system: System, clients: int = 1) -> Figures:
    return streams(system, clients) | small_blocks(system, clients)


def degraded_reads(bench: Bench) -> Figures:
    pool = Steiner(bench)
    write_stream(pool)
    figures = {"Healthy MB/s": read_stream(pool)}
    for name, node in (("One gone", 3), ("Two gone", 7)):
        shutil.rmtree(pool.nodes[node])
        figures[name] = read_stream(pool)
    return figures


def codec(work: str, coder: str, _: Bench) -> Figures:
    report = run(os.environ["CODEC_BENCH"], f"--benchmark_filter=^{work}/{coder}/(cache_16k|memory_1m)",
                 "--benchmark_min_time=0.3", "--benchmark_format=json")
    in_cache, in_memory = (each["bytes_per_second"] / 1e9 for each in json.loads(report)["benchmarks"])
    return {"In cache GB/s": in_cache, "From memory GB/s": in_memory}


def codec_rows() -> Rows:
    names = run(os.environ["CODEC_BENCH"], "--benchmark_list_tests").split()
    cases = [name.split("/")[:2] for name in names]
    return {f"{work} {coder}": functools.partial(codec, work, coder) for work, coder in cases}


SECTIONS: dict[str, Callable[[], Rows]] = {
    "mount": lambda: {
        "SteinerFS": lambda bench: everything(bench, Steiner(bench)),
        "btrfs raid6": lambda bench: everything(bench, Btrfs(bench)),
        "bindfs": lambda bench: everything(bench, Bindfs(bench)),
    },
    "degraded": lambda: {"SteinerFS": degraded_reads},
    "rebuild": lambda: {
        "SteinerFS": rebuilds.steinerfs,
        "btrfs raid6": rebuilds.btrfs,
        "SnapRAID": rebuilds.snapraid,
    },
    "link": lambda: {
        "Layered": lambda bench: rebuilds.over_one_link(bench, LAYERED),
        "Reed-Solomon 7+2": lambda bench: rebuilds.over_one_link(bench, "rs:n=9,k=7"),
    },
    "heal": lambda: {
        "Layered, onto the pool": lambda bench: rebuilds.on_ten_slow_disks(bench, LAYERED, ["--onto-pool"]),
        "Reed-Solomon 8+2, new disk": lambda bench: rebuilds.on_ten_slow_disks(bench, "rs:n=10,k=8"),
    },
    "variants": lambda: {
        "9 nodes": lambda bench: block_io(Steiner(bench)),
        "Without io_uring": lambda bench: block_io(Steiner(bench, fallback=True)),
        "Encrypted": lambda bench: block_io(Steiner(bench, encrypt=True)),
        "8 clients": lambda bench: block_io(Steiner(bench), 8),
        "4 nodes": lambda bench: block_io(Steiner(bench, 4)),
        "16 nodes": lambda bench: block_io(Steiner(bench, 16)),
    },
    "scale": lambda: {
        "1 GiB": lambda bench: scale.with_data(bench, 1000 * MIB),
        "10 GiB": lambda bench: scale.with_data(bench, 10_000 * MIB),
        "100,000 files": lambda bench: scale.with_files(bench, 100_000),
        "1,000,000 files": lambda bench: scale.with_files(bench, 1_000_000),
    },
    "codec": codec_rows,
}
