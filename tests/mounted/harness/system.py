"""Programs, mounts and the system calls that Python lacks."""

import ctypes
import os
import re
import shutil
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytest

KiB, MiB, GiB = 2**10, 2**20, 2**30
NOBODY = 65534
libc = ctypes.CDLL(None, use_errno=True)
os.environ["PATH"] += ":/usr/sbin:/sbin"


def require(condition: object, reason: str) -> None:
    """Skips a test that cannot run here. With CI=true it fails instead."""
    if not condition:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def require_root() -> None:
    require(os.geteuid() == 0, "needs root")


def program(name: str) -> str:
    path = shutil.which(name)
    require(path, f"{name} is not installed")
    return str(path)


def steinerfs() -> str:
    return os.path.abspath(os.environ.get("STEINERFS") or program("steinerfs"))


def run(
    *words: object, expect: int | tuple[int, ...] | None = 0, **options: Any
) -> subprocess.CompletedProcess[str]:
    """Runs a program and checks its exit status, unless `expect` is None."""
    line = [program(str(words[0])), *map(str, words[1:])]
    if "input" not in options:
        options["stdin"] = subprocess.DEVNULL
    result = subprocess.run(line, capture_output=True, errors="surrogateescape", **options)
    allowed = (expect,) if isinstance(expect, int) else expect
    if allowed is not None and result.returncode not in allowed:
        output = (result.stdout[-3000:] + result.stderr[-3000:]).encode(errors="replace").decode()
        pytest.fail(f"{line} exited {result.returncode}, not {expect}:\n{output}")
    return result


def wait_until(condition: Callable[[], object], what: str, seconds: float = 90) -> None:
    deadline = time.monotonic() + seconds
    pause = 0.005
    while not condition():
        assert time.monotonic() < deadline, f"waited {seconds} s for {what}"
        time.sleep(pause)
        pause = min(2 * pause, 0.25)


@contextmanager
def raises_errno(*numbers: int) -> Iterator[None]:
    with pytest.raises(OSError) as caught:
        yield
    assert caught.value.errno in numbers


def checked(result: int) -> None:
    """Raises for a call through `libc` that failed."""
    if result < 0:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def mount_table() -> dict[Path, str]:
    """The type of each mount, oldest first. It touches none of them, so it cannot hang."""
    table = {}
    for line in Path("/proc/thread-self/mountinfo").read_bytes().splitlines():
        fields = line.split(b" ")
        point = re.sub(rb"\\([0-7]{3})", lambda code: bytes([int(code[1], 8)]), fields[4])
        table[Path(os.fsdecode(point))] = fields[fields.index(b"-") + 1].decode()
    return table


def detach(point: Path) -> None:
    if os.geteuid() == 0:
        libc.umount2(bytes(point), 2)  # MNT_DETACH
    else:
        run("fusermount3", "-uz", point, expect=None)


@contextmanager
def private_mounts() -> Iterator[None]:
    """Until the end, mounts made by this thread and its children are seen by nobody else."""
    require_root()
    new_namespace = 0x20000
    original, directory = os.open("/proc/thread-self/ns/mnt", os.O_RDONLY), os.getcwd()
    root = os.open("/", os.O_RDONLY)
    try:
        require(libc.unshare(new_namespace) == 0, "a mount namespace cannot be made")
        run("mount", "--make-rprivate", "/")
        # A copy of another test's mount would keep its daemon from ending.
        for point, kind in mount_table().items():
            if kind.startswith("fuse") or point.suffix == ".disk":
                detach(point)
        yield
    finally:
        libc.setns(original, new_namespace)
        # setns moves to the namespace's root, which in a chroot is not ours.
        os.fchdir(root)
        os.chroot(".")
        os.chdir(directory)
        os.close(root)
        os.close(original)


def as_user(*groups: int) -> list[str]:
    """The words before a command that make an ordinary user run it."""
    extra = f"--groups={','.join(map(str, groups))}" if groups else "--clear-groups"
    return [program("setpriv"), f"--reuid={NOBODY}", f"--regid={NOBODY}", extra]
