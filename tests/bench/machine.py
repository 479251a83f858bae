"""Loop disks, throttles and caches: the machine that a benchmark runs on."""

import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

MIB = 1 << 20
Word = str | int | Path


def run(*words: Word, accept: Sequence[int] = (0,)) -> str:
    """Runs a command and returns its output."""
    done = subprocess.run([str(word) for word in words], capture_output=True, text=True, check=False)
    if done.returncode not in accept:
        raise RuntimeError(f"{words} exited {done.returncode}: {done.stderr.strip()}")
    return done.stdout


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def drop_caches() -> None:
    os.sync()
    Path("/proc/sys/vm/drop_caches").write_text("3")


@dataclass(frozen=True)
class Disk:
    device: Path

    def counters(self) -> tuple[int, int]:
        """The bytes that the kernel has read and written."""
        fields = Path(f"/sys/block/{self.device.name}/stat").read_text().split()
        return int(fields[2]) * 512, int(fields[6]) * 512

    def number(self) -> str:
        return Path(f"/sys/block/{self.device.name}/dev").read_text().strip()


class Bench(ExitStack):
    """A scratch folder in memory, and all that must be undone when a measurement ends."""

    def __init__(self) -> None:
        super().__init__()
        self.top = Path(tempfile.mkdtemp(prefix="steinerfs-bench-", dir="/dev/shm"))
        self.callback(shutil.rmtree, self.top)

    def folder(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.top))

    def disk(self, size: int) -> Disk:
        image = self.folder() / "image"
        with image.open("wb") as file:
            file.truncate(size)
        return self._attach(image)

    def disks_behind(self, link: Disk, count: int, size: int) -> list[Disk]:
        """Disks whose every byte passes through `link`."""
        return [
            self._attach(link.device, "--direct-io=on", f"--offset={i * size}", f"--sizelimit={size}")
            for i in range(count)
        ]

    def _attach(self, backing: Path, *options: str) -> Disk:
        device = Path(run("losetup", "--find", "--show", *options, backing).strip())
        self.callback(run, "losetup", "--detach", device, accept=(0, 1))
        return Disk(device)

    def unmount_later(self, point: Path) -> None:
        self.callback(run, "umount", point, accept=(0, 32))

    def ext4(self, disk: Disk) -> Path:
        point = self.folder()
        run("mkfs.ext4", "-q", "-F", "-E", "lazy_itable_init=0,lazy_journal_init=0", disk.device)
        run("mount", disk.device, point)
        self.unmount_later(point)
        return point


@contextmanager
def throttled(disks: Sequence[Disk], bytes_per_second: int) -> Iterator[list[Word]]:
    """Gives a command prefix under which each disk reads, and writes, at this rate at most."""
    legacy = Path("/sys/fs/cgroup/blkio")
    group = (legacy if legacy.exists() else legacy.parent) / f"steinerfs-bench-{os.getpid()}"
    group.mkdir()
    try:
        for disk in disks:
            if legacy.exists():
                for way in ("read", "write"):
                    limit = group / f"blkio.throttle.{way}_bps_device"
                    limit.write_text(f"{disk.number()} {bytes_per_second}")
            else:
                rates = f"rbps={bytes_per_second} wbps={bytes_per_second}"
                (group / "io.max").write_text(f"{disk.number()} {rates}")
        yield ["sh", "-c", 'echo $$ > "$0" && exec "$@"', group / "cgroup.procs"]
    finally:
        group.rmdir()
