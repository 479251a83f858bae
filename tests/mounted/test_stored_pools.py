"""Pools that earlier builds wrote, from tests/pools."""

import os
import shutil
from pathlib import Path

import pytest
from harness.data import snapshot, write_file
from harness.system import MiB

POOLS = Path(__file__).parent.parent / "pools"


@pytest.mark.parametrize("name", ["format-1/plain", "format-1/encrypted", "format-1/journal"])
def test_a_stored_pool_opens_degrades_and_is_repaired(box, name):
    shutil.unpack_archive(POOLS / f"{name}.tar.xz", box.root)
    pool = box.unformatted(sorted(box.root.glob("d?")))
    expected = snapshot(box.root / "files")
    status = pool.json("status")
    assert status["unreplayed_journal"] == name.endswith("journal")
    assert status["encrypted"] == name.endswith("encrypted")
    if status["encrypted"]:
        (box.root / "passphrase").write_text("stored pool")
        pool.key = ["--passphrase-file", box.root / "passphrase"]
    pool.assert_clean()
    pool.prove(expected)

    pool.destroy([0, 3])
    pool.run("repair")
    pool.assert_clean()
    with pool.mounted() as mnt:
        assert (mnt / "numbers").samefile(mnt / "twin")
        assert (mnt / "numbers").stat().st_mtime_ns == -315_619_199_876_543_211
        assert os.getxattr(mnt / "numbers", "user.note") == b"kept"
        expected["new"] = write_file(mnt / "new", MiB)
    pool.prove(expected)
