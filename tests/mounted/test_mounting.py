"""Mounting as an administrator or an ordinary user does it."""

import json
import os
import shutil
import signal
import socket
import stat
import time
from pathlib import Path

import pytest
from harness.data import populate, snapshot
from harness.pool import refused
from harness.system import NOBODY, as_user, mount_table, private_mounts, run, steinerfs, wait_until


@pytest.fixture
def installed(box):
    """A namespace in which mount(8) finds the helper, and /dev/fuse has the mode udev gives it."""
    box.exits.enter_context(private_mounts())
    extra = box.directory("sbin")
    box.mount("-t", "tmpfs", "-o", "mode=755", "tmpfs", extra)
    shutil.copy(steinerfs(), extra / "steinerfs")
    (extra / "mount.steinerfs").symlink_to("steinerfs")
    os.mknod(extra / "fuse", stat.S_IFCHR, os.stat("/dev/fuse").st_rdev)
    (extra / "fuse").chmod(0o666)
    box.mount("--bind", extra / "fuse", "/dev/fuse")
    box.mount("-t", "overlay", "-o", f"lowerdir={extra}:/sbin/", "overlay", "/sbin/")
    return extra / "steinerfs"


def write_fstab(box, pool, options):
    fstab = box.root / "fstab"
    fstab.write_text(f"{box.root}/d? {pool.mnt} steinerfs {options} 0 0\n")
    return fstab


def test_an_fstab_line(box, installed, pool):
    options = "defaults,nofail,noatime,_netdev,x-systemd.automount,x-systemd.mount-timeout=90"
    fstab = write_fstab(box, pool, options)
    run("mount", "--fstab", fstab, pool.mnt)
    assert mount_table()[pool.mnt] == "fuse.steinerfs"
    expected = populate(pool.mnt)
    run("mount", "--fstab", fstab, "--all")
    run(*as_user(), "ls", pool.mnt / "tree")
    run("umount", pool.mnt)
    pool.assert_clean()
    pool.assert_holds(expected)


def test_a_disk_that_appears_late_at_boot(box, installed, pool):
    pool.take_away(5)
    mount = box.spawn("mount", "--fstab", write_fstab(box, pool, "nofail"), pool.mnt)
    time.sleep(5)
    pool.bring_back(5)
    assert mount.wait() == 0
    assert json.loads(run(steinerfs(), "status", "--json", pool.mnt).stdout)["state"] == "healthy"
    run(steinerfs(), "unmount", pool.mnt)


def test_the_wait_for_a_disk_is_bounded(pool):
    expected = pool.store()
    pool.destroy([5])
    assert snapshot(pool.mount("--wait", "1s")) == expected


def test_an_ordinary_user_does_the_whole_job(box, installed):
    home = box.directory("home")
    pool = box.unformatted([home / f"d{index}" for index in range(9)])
    pool.command = [*as_user(), installed]
    for path in (home, pool.mnt):
        os.chown(path, NOBODY, NOBODY)
    source = box.directory("source")
    populate(source)
    pool.run("format")
    with pool.mounted() as mnt:
        run(*as_user(), "cp", "-R", source / "tree", mnt)
        run("rm", "-rf", pool.nodes[0], pool.nodes[1])
        pool.run("repair")
        with pytest.raises(PermissionError):
            os.listdir(mnt)
    pool.destroy([2, 3])
    # What root rebuilds stays the user's.
    run(installed, "repair", *pool.nodes)
    pool.assert_clean()
    pool.destroy([4, 5])
    with pool.mounted() as mnt:
        run(*as_user(), "diff", "-r", source, mnt)


def test_the_daemon_serves_no_other_user(installed, pool):
    mnt = pool.mount("-o", "allow_other")
    pool.destroy([0])
    run(*as_user(), installed, "repair", mnt, expect=8)
    assert not pool.nodes[0].exists()


def test_no_fuse_device(box, installed, pool):
    before = pool.fingerprint()
    box.mount("-t", "tmpfs", "tmpfs", "/dev")
    Path("/dev/null").touch()
    refused("mount", *pool.nodes, pool.mnt, naming="/dev/fuse")
    assert pool.fingerprint() == before


def test_a_second_mount_names_the_first(box, pool, mnt):
    refused("mount", *pool.nodes, box.directory("second"), naming=mnt)
    refused("mount", "--read-only", *pool.nodes[:7], box.root / "second", naming=mnt)


def test_awkward_and_relative_paths(box):
    home = box.directory("a b,c:d")
    nodes = [f"no de,{index}:=\\" for index in range(4)]
    mnt = home / "mount point,ro:1"
    mnt.mkdir()
    run(steinerfs(), "format", *nodes, cwd=home)
    run(steinerfs(), "mount", "no de,*", mnt.name, cwd=home)
    expected = populate(mnt)
    assert str(mnt) in run("df", "--local", expect=(0, 1)).stdout
    shutil.rmtree(home / nodes[1])
    run(steinerfs(), "repair", mnt.name, cwd=home)
    run(steinerfs(), "unmount", mnt.name, cwd=home)
    box.unformatted([home / node for node in nodes]).prove(expected)


@pytest.mark.parametrize("ending", ["SIGTERM", "fusermount3"])
def test_shutdown_loses_nothing(pool, mnt, ending):
    expected = populate(mnt)
    if ending == "SIGTERM":
        pool.daemon.send_signal(signal.SIGTERM)
    else:
        run("fusermount3", "-u", mnt)
    assert pool.daemon.wait() == 0
    assert mnt not in mount_table()
    pool.assert_holds(expected)


def test_a_change_of_health_runs_the_command(box, pool):
    log = box.root / "changes"
    log.touch()
    pool.mount("--on-change", f'echo "$STEINERFS_STATE $STEINERFS_TOLERATES_NOW" >>{log}')
    pool.destroy([2])
    wait_until(lambda: "degraded 1" in log.read_text(), "the loss to be announced")
    assert "steinerfs_" in pool.run("status", "--prometheus", expect=(0, 4)).stdout
    pool.run("repair")
    wait_until(lambda: log.read_text().endswith("healthy 2\n"), "the repair to be announced")


def test_the_daemon_logs_to_syslog(box, pool):
    box.exits.enter_context(private_mounts())
    devices = box.directory("dev")
    box.mount("-t", "tmpfs", "tmpfs", devices)
    for name in ("fuse", "null"):
        os.mknod(devices / name, stat.S_IFCHR | 0o666, os.stat(f"/dev/{name}").st_rdev)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as log:
        log.bind(str(devices / "log"))
        log.settimeout(60)
        box.mount("--bind", devices, "/dev")
        with pool.mounted():
            pool.destroy([3])
            while bytes(pool.nodes[3]) not in (line := log.recv(4096)):
                pass
            assert line.startswith(b"<28>") and b" steinerfs[" in line  # daemon.warning
            log.close()
