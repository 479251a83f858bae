"""Bad input gets one clear line and changes nothing."""

import pytest
from harness.data import snapshot
from harness.pool import FAILED, USAGE, refused
from harness.system import MiB, mount_table, run, steinerfs


@pytest.mark.parametrize(
    "line, naming",
    [
        ("format a", "node"),
        ("format --tolerate 3 a b c", "3"),
        ("format --tolerate many a b c", "many"),
        ("format a b c full", "full"),
        ("format a b c full/file", "full/file"),
        ("format a b c d0", "d0"),
        ("format a b c ./a", "/a"),
        ("format a b c a/inner", "inner"),
        ("format --code steiner:n=8,r=3 a b c e f g h i", "n="),
        ("format --code steiner:n=9,r=3 a b c", "9"),
        ("format --code nonsense a b c", "nonsense"),
        ("format --domains A,B a b c", "domain"),
        ("format --encrypt --passphrase-file absent a b c", "absent"),
        ("mount d0 d1 d2 d3 absent", "absent"),
        ("mount d0 d1 d2 d3 full/file", "full/file"),
        ("mount d0 d1 d2 d3 d0", "d0"),
        ("mount a b c mnt-d", "/a"),
        ("mount --memory 1K d0 d1 d2 d3 mnt-d", "memory"),
        ("mount -o nonsense d0 d1 d2 d3 mnt-d", "nonsense"),
        ("unmount mnt-d", "mnt-d"),
        ("status full", "full"),
        ("repair --replace d0=full d0 d1 d2 d3", "full"),
        ("repair --replace absent=new d0 d1 d2 d3", "absent"),
        ("reshape --add full d0 d1 d2 d3", "full"),
        ("reshape --remove absent d0 d1 d2 d3", "absent"),
        ("extract --to out --path absent d0 d1 d2 d3", "absent"),
        ("frobnicate", "frobnicate"),
    ],
)
def test_refusal(box, monkeypatch, line, naming):
    pool = box.pool(4)
    (box.directory("full") / "file").write_text("precious")
    monkeypatch.chdir(box.root)
    before = snapshot(box.root)
    refused(*line.split(), naming=naming, expect=(FAILED, USAGE))
    assert pool.mnt not in mount_table()
    assert snapshot(box.root) == before


def test_a_raw_device_is_refused(box):
    disk = box.disk(32 * MiB)
    disk.unmount()
    written = disk.traffic()[1]
    refused("format", box.root / "a", box.root / "b", disk.device, naming=disk.device)
    assert disk.traffic()[1] == written
    assert not (box.root / "a").exists()


def test_a_busy_mount_stays_mounted(pool, mnt):
    with open(mnt / "open", "w"):
        refused("unmount", mnt, naming=mnt)
    run(steinerfs(), "status", mnt)
    pool.unmount()


def test_a_new_node_may_not_lie_in_the_pools_own_mount(box, pool, mnt):
    (box.root / "link").symlink_to(mnt)
    for inner in (mnt / "new", box.root / "link" / "new" / "node"):
        refused("reshape", "--add", inner, mnt, naming=inner)
        refused("repair", "--replace", f"{pool.nodes[0]}={inner}", mnt, naming=inner)
    assert snapshot(mnt) == {}
    pool.unmount()
