"""A pool as its user sees it: node directories, a mount point and the command."""

import json
import os
import re
import shutil
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .data import Snapshot, describe, populate, snapshot, walk
from .system import KiB, MiB, detach, mount_table, run, steinerfs, wait_until

if TYPE_CHECKING:
    from .sandbox import Sandbox

CORRECTED, UNHEALTHY, FAILED, USAGE, CANCELLED = 1, 4, 8, 16, 32


def refused(*words: object, naming: object = "", expect: int | tuple[int, ...] = FAILED) -> str:
    """Runs steinerfs, which must fail with one line that holds `naming`."""
    result = run(steinerfs(), *words, expect=expect)
    assert len(result.stderr.splitlines()) == 1, result.stderr
    assert str(naming) in result.stderr
    return result.stderr


class Pool:
    def __init__(self, box: "Sandbox", nodes: Sequence[Path], mnt: Path) -> None:
        self.box, self.nodes, self.mnt = box, list(nodes), mnt
        # The words that start the command, and those that give it the key.
        self.command: list[object] = [steinerfs()]
        self.key: list[object] = []
        self.daemon: subprocess.Popen[bytes]
        mnt.mkdir(exist_ok=True)

    def run(self, verb: str, *options: object, **how: Any) -> subprocess.CompletedProcess[str]:
        return run(*self.command, verb, *options, *self.nodes, **how)

    def json(self, verb: str, *options: object, **how: Any) -> Any:
        return json.loads(self.run(verb, "--json", *options, **how).stdout)

    def start(self, verb: str, *options: object) -> subprocess.Popen[bytes]:
        return self.box.spawn(*self.command, verb, *options, *self.nodes)

    def status(self) -> Any:
        return self.json("status", expect=(0, UNHEALTHY))

    def node_status(self, index: int) -> Any:
        return {node["path"]: node for node in self.status()["nodes"]}[str(self.nodes[index])]

    def assert_clean(self) -> None:
        report = self.json("fsck", *self.key)
        assert report["clean"] and report["tree_checked"] and not report["damaged_files"]

    def mount(self, *options: object) -> Path:
        self.daemon = self.box.spawn(
            *self.command, "mount", "--foreground", *self.key, *options, *self.nodes, self.mnt
        )

        def serving() -> bool:
            assert self.daemon.poll() is None, "the mount failed"
            return self.mnt in mount_table() and (
                run(*self.command, "status", self.mnt, expect=None).returncode in (0, UNHEALTHY)
            )

        wait_until(serving, "the mount")
        return self.mnt

    def unmount(self) -> None:
        run(*self.command, "unmount", self.mnt)
        assert self.daemon.wait() == 0

    def remount(self) -> None:
        self.unmount()
        self.mount()

    def kill(self) -> None:
        self.daemon.kill()
        self.daemon.wait()
        detach(self.mnt)

    @contextmanager
    def mounted(self, *options: object) -> Iterator[Path]:
        yield self.mount(*options)
        self.unmount()

    def peak_memory(self) -> int:
        status = Path(f"/proc/{self.daemon.pid}/status").read_text()
        return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) * KiB

    def store(self, size: int = 4 * MiB, name: str = "tree") -> Snapshot:
        with self.mounted() as mnt:
            return populate(mnt, size, name)

    def assert_holds(self, expected: Snapshot) -> None:
        with self.mounted("--read-only") as mnt:
            assert snapshot(mnt) == expected

    def prove(self, expected: Snapshot, tolerance: int = 2) -> None:
        """Checks redundancy: all reads back with each node in turn among the lost."""
        width = len(self.nodes)
        for first in range(0, width, tolerance):
            with self.without(index % width for index in range(first, first + tolerance)):
                self.assert_holds(expected)

    def destroy(self, indexes: Iterable[int]) -> None:
        for index in indexes:
            shutil.rmtree(self.nodes[index])

    def take_away(self, index: int) -> None:
        self.nodes[index].rename(f"{self.nodes[index]}.away")

    def bring_back(self, index: int) -> None:
        os.rename(f"{self.nodes[index]}.away", self.nodes[index])

    @contextmanager
    def without(self, indexes: Iterable[int]) -> Iterator[None]:
        away = list(indexes)
        for index in away:
            self.take_away(index)
        yield
        for index in away:
            self.bring_back(index)

    def shards(self, index: int) -> list[Path]:
        """The shard files of a node, oldest first."""
        return sorted(self.nodes[index].glob("shards/*/*"))

    def largest_shard(self, index: int) -> Path:
        return max(self.shards(index), key=lambda shard: shard.stat().st_size)

    def fingerprint(self) -> dict[Path, tuple[str, int]]:
        """Changes with any write to a node."""
        return {
            path: (describe(path), path.lstat().st_mtime_ns)
            for node in self.nodes
            if node.exists()
            for path in [node, *walk(node)]
        }
