"""The filesystems that are compared, each on fresh loop disks."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from machine import MIB, Bench, Disk, Word, drop_caches, run

DISK_SIZE = 2048 * MIB


class System(Protocol):
    point: Path

    def cool(self) -> None:
        """Empties every cache."""


class Steiner:
    def __init__(
        self,
        bench: Bench,
        disks: Sequence[Disk] | int = 9,
        options: Sequence[Word] = (),
        encrypt: bool = False,
        fallback: bool = False,
    ) -> None:
        self.disks = [bench.disk(DISK_SIZE) for _ in range(disks)] if isinstance(disks, int) else disks
        self.nodes = [bench.ext4(disk) / "node" for disk in self.disks]
        self.point = bench.folder()
        self.program: list[Word] = ["env", "STEINERFS_IO=threads"] if fallback else []
        self.program.append(os.environ["STEINERFS"])
        self.key: list[Word] = []
        if encrypt:
            passphrase = bench.folder() / "passphrase"
            passphrase.write_text("benchmark")
            self.key = ["--passphrase-file", passphrase]
            options = [*options, "--encrypt"]
        run(*self.program, "format", *options, *self.key, *self.nodes)
        self.mount()
        bench.callback(run, *self.program, "unmount", self.point, accept=(0, 8))

    def mount(self) -> None:
        run(*self.program, "mount", *self.key, *self.nodes, self.point)

    def unmount(self) -> None:
        run(*self.program, "unmount", self.point)

    def cool(self) -> None:
        self.unmount()
        drop_caches()
        self.mount()

    def peak_memory(self) -> int:
        """The most that the daemon has had resident."""
        for process in Path("/proc").glob("[0-9]*"):
            try:
                if os.fsencode(self.point) in (process / "cmdline").read_bytes().split(b"\0"):
                    return int((process / "status").read_text().split("VmHWM:")[1].split()[0]) * 1024
            except OSError:
                continue
        raise RuntimeError("the daemon is not running")


class Btrfs:
    """raid6, with metadata that survives two losses too."""

    def __init__(self, bench: Bench) -> None:
        self.disks = [bench.disk(DISK_SIZE) for _ in range(9)]
        self.point = bench.folder()
        run("mkfs.btrfs", "-q", "-f", "-d", "raid6", "-m", "raid1c3", *(d.device for d in self.disks))
        self.mount()
        bench.unmount_later(self.point)

    def mount(self, *options: str) -> None:
        devices = [f"device={disk.device}" for disk in self.disks]
        run("mount", "-o", ",".join([*devices, *options]), self.disks[0].device, self.point)

    def cool(self) -> None:
        drop_caches()


class Bindfs:
    """FUSE over one ext4 disk, with no redundancy."""

    def __init__(self, bench: Bench) -> None:
        self.point = bench.folder()
        run("bindfs", bench.ext4(bench.disk(2 * DISK_SIZE)), self.point)
        bench.unmount_later(self.point)

    def cool(self) -> None:
        drop_caches()
