"""A scratch directory that owns every process, mount and loop device of one test."""

import shutil
import subprocess
import tempfile
import threading
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .disk import Disk
from .pool import Pool
from .system import detach, mount_table, program, require_root, run, wait_until


class Sandbox:
    def __init__(self, patience: float) -> None:
        self.root = Path(tempfile.mkdtemp(prefix="steinerfs-")).resolve()
        self.root.chmod(0o755)
        self.disks: list[Disk] = []
        self.exits = ExitStack()
        self._processes: list[subprocess.Popen[bytes]] = []
        # A call into a hung mount ends only with its daemon.
        self._watchdog = threading.Timer(patience, self._give_up)
        self._hung = False

    def __enter__(self) -> "Sandbox":
        self._watchdog.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._watchdog.cancel()
        self._kill_all()
        for point in reversed(mount_table()):
            if point.is_relative_to(self.root):
                detach(point)
        for process in self._processes:
            process.wait()
        self.exits.close()
        for disk in self.disks:
            disk.release()
        shutil.rmtree(self.root)
        assert not self._hung, "the test hung"

    def _kill_all(self) -> None:
        for process in self._processes:
            process.kill()

    def _give_up(self) -> None:
        self._hung = True
        self._kill_all()

    def spawn(self, *words: object, **options: Any) -> subprocess.Popen[bytes]:
        """Starts a program in the background. Its output shows where the test fails."""
        line = [program(str(words[0])), *map(str, words[1:])]
        self._processes.append(subprocess.Popen(line, stdin=subprocess.DEVNULL, **options))
        return self._processes[-1]

    def directory(self, name: str) -> Path:
        (self.root / name).mkdir(parents=True)
        return self.root / name

    def unformatted(self, nodes: int | Sequence[Path], name: str = "d") -> Pool:
        if isinstance(nodes, int):
            nodes = [self.root / f"{name}{index}" for index in range(nodes)]
        return Pool(self, nodes, self.root / f"mnt-{name}")

    def pool(self, nodes: int | Sequence[Path], *options: object, name: str = "d") -> Pool:
        pool = self.unformatted(nodes, name)
        pool.run("format", *options)
        return pool

    def disk(self, size: int) -> Disk:
        self.disks.append(Disk(self.root / f"{len(self.disks)}.disk", size))
        self.disks[-1].mount()
        return self.disks[-1]

    def pool_on_disks(self, sizes: Sequence[int], *options: object) -> Pool:
        return self.pool([self.disk(size).node for size in sizes], *options)

    def serve(self, point: Path, *words: object) -> subprocess.Popen[bytes]:
        """Starts another FUSE filesystem, and waits until it is mounted at `point`."""
        server = self.spawn(*words)
        wait_until(lambda: point in mount_table() or server.poll() is not None, str(point))
        assert server.poll() is None, f"{words[0]} failed"
        return server

    def bindfs(self, name: str, *options: str) -> tuple[Path, subprocess.Popen[bytes]]:
        """A place for a node, behind a process that can be slowed or stopped."""
        store, point = self.directory(f"{name}.store"), self.directory(name)
        server = self.serve(point, "bindfs", "-f", "--no-allow-other", *options, store, point)
        return point / "node", server

    def mount(self, *words: object) -> None:
        """mount(8), onto a path in the sandbox."""
        require_root()
        run("mount", *words)
