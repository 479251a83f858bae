"""An ext4 filesystem on a loop device."""

import fcntl
import os
import struct
from pathlib import Path

from .system import require, require_root, run, wait_until

EXT4_IOC_SHUTDOWN = 0x8004587D
EXT4_GOING_FLAGS_NOLOGFLUSH = 2


class Disk:
    def __init__(self, path: Path, size: int) -> None:
        require_root()
        require(os.access("/dev/loop-control", os.W_OK), "there are no loop devices")
        self.path, self.node = path, path / "node"
        image = path.with_suffix(".image")
        with open(image, "wb") as file:
            file.truncate(size)
        run("mkfs.ext4", "-q", "-b4096", "-m0", "-Enodiscard,lazy_journal_init=1", image)
        self.device = Path(run("losetup", "--find", "--show", image).stdout.strip())
        path.mkdir()

    def mount(self) -> None:
        # Without these two, the kernel's own background work would show in the counters.
        run("mount", "-o", "noinit_itable,no_prefetch_block_bitmaps", self.device, self.path)

    def unmount(self) -> None:
        wait_until(
            lambda: run("umount", self.path, expect=None).returncode == 0, f"{self.path} to unmount"
        )

    def remount(self) -> None:
        """Leaves the caches cold."""
        self.unmount()
        self.mount()

    def cut_power(self) -> None:
        """Drops all that was not synced. The disk gives EIO until it is remounted."""
        handle = os.open(self.path, os.O_RDONLY)
        fcntl.ioctl(handle, EXT4_IOC_SHUTDOWN, struct.pack("I", EXT4_GOING_FLAGS_NOLOGFLUSH))
        os.close(handle)

    def traffic(self) -> tuple[int, int]:
        """Bytes read and written so far, by the kernel's count."""
        fields = Path("/sys/block", self.device.name, "stat").read_text().split()
        return int(fields[2]) * 512, int(fields[6]) * 512

    def release(self) -> None:
        run("losetup", "--detach", self.device)
