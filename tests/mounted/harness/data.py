"""Seeded files, and ways to compare and damage them."""

import hashlib
import os
import random
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from errno import ENOSPC
from itertools import count
from pathlib import Path

from .system import KiB, MiB, wait_until

# What each path below a directory is: a file's digest, a link's target, or "directory".
Snapshot = dict[str, str]


def noise(size: int, seed: object = 0) -> bytes:
    return random.Random(str(seed)).randbytes(size)


# Cutting files from this at random offsets is several times faster than generating them.
STOCK = memoryview(noise(4 * MiB))


def digest(data: bytes) -> str:
    return hashlib.sha1(data).hexdigest()


def write_file(path: Path, size: int, sync: bool = False) -> str:
    """Fills a file with bytes that follow from its name. Returns their digest."""
    source, total = random.Random(bytes(path)[-40:]), hashlib.sha1()
    with open(path, "wb") as file:
        for offset in range(0, size, MiB):
            piece = STOCK[source.randrange(3 * MiB) :][: min(MiB, size - offset)]
            total.update(piece)
            file.write(piece)
        if sync:
            file.flush()
            os.fsync(file.fileno())
    return total.hexdigest()


def populate(root: Path, size: int = 4 * MiB, name: str = "tree") -> Snapshot:
    """Adds a small tree around one file of `size`. Returns what it wrote, never what it read."""
    (root / name / "sub").mkdir(parents=True)
    (root / name / "link").symlink_to("large")
    written = {name: "directory", f"{name}/sub": "directory", f"{name}/link": "-> large"}
    sizes = {f"sub/{size}": size for size in (0, 1, 100, 4095, 4096, 4097, 70_000, 200 * KiB)}
    for leaf, length in {**sizes, "large": size}.items():
        written[f"{name}/{leaf}"] = write_file(root / name / leaf, length)
    return written


def fill(root: Path, size: int, prefix: str = "fill") -> Snapshot:
    """Writes synced files of `size` until ENOSPC. Returns those that were acknowledged."""
    written = {}
    for index in count():
        path = root / f"{prefix}-{index}"
        try:
            written[path.name] = write_file(path, size, sync=True)
        except OSError as error:
            assert error.errno == ENOSPC
            path.unlink(missing_ok=True)
            break
    return written


def walk(root: Path) -> Iterator[Path]:
    """Every path below `root`. Unlike os.walk, it hides no error."""
    for entry in sorted(os.scandir(root), key=lambda entry: entry.name):
        yield Path(entry)
        if entry.is_dir(follow_symlinks=False):
            yield from walk(Path(entry))


def describe(path: Path) -> str:
    mode = path.lstat().st_mode
    if stat.S_ISLNK(mode):
        return f"-> {os.readlink(path)}"
    if not stat.S_ISREG(mode):
        return "directory" if stat.S_ISDIR(mode) else stat.filemode(mode)
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha1").hexdigest()


def snapshot(root: Path) -> Snapshot:
    return {str(path.relative_to(root)): describe(path) for path in walk(root)}


def allocated(*roots: Path) -> int:
    """The bytes that these directories take on their disks, while a daemon may delete in them."""
    total = 0
    for root in roots:
        for folder, _, names in os.walk(root):
            for name in [".", *names]:
                try:
                    total += os.lstat(os.path.join(folder, name)).st_blocks * 512
                except FileNotFoundError:
                    pass
    return total


def available(path: Path) -> int:
    space = os.statvfs(path)
    return space.f_bavail * space.f_frsize


def flip(path: Path, *offsets: int) -> None:
    with open(path, "r+b") as file:
        for offset in offsets:
            (byte,) = os.pread(file.fileno(), 1, offset)
            os.pwrite(file.fileno(), bytes([byte ^ 0x40]), offset)


def rot(path: Path) -> None:
    """Flips a bit in every 4 KiB of a file but the first."""
    flip(path, *range(4 * KiB + 100, path.stat().st_size, 4 * KiB))


class Worker(threading.Thread):
    """Calls step(0), step(1) and so on in the background, until one fails."""

    def __init__(self, step: Callable[[int], None]) -> None:
        super().__init__(daemon=True)
        self.step, self.steps, self.stopping = step, 0, False
        self.error: Exception | None = None
        self.start()

    def run(self) -> None:
        try:
            while not self.stopping:
                self.step(self.steps)
                self.steps += 1
        except Exception as error:
            self.error = error

    def advance(self, steps: int) -> None:
        goal = self.steps + steps
        wait_until(lambda: self.steps >= goal or self.error, f"{steps} more steps")
        if self.error:
            raise self.error


@contextmanager
def undisturbed(step: Callable[[int], None]) -> Iterator[Worker]:
    """A Worker none of whose steps may fail."""
    worker = Worker(step)
    try:
        yield worker
    finally:
        worker.stopping = True
        worker.join()
    if worker.error:
        raise worker.error
