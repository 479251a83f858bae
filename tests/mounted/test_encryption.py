"""Encrypted pools, which are repaired without the key."""

import os

import pytest
from harness.data import rot, walk
from harness.pool import refused
from harness.system import MiB

PASSPHRASE = "correct hörse"
MARKER = "MARKER-5f3a9c1e"


@pytest.fixture
def secret(box):
    path = box.root / "passphrase"
    path.write_text(PASSPHRASE + "\n", encoding="utf-8")
    return path


def encrypted_pool(box, secret, width=9, *options):
    pool = box.pool(width, "--encrypt", "--passphrase-file", secret, *options)
    pool.key = ["--passphrase-file", secret]
    return pool


@pytest.mark.parametrize("encrypt", [True, False], ids=["encrypted", "plain control"])
def test_markers_reach_no_node(box, secret, encrypt):
    pool = encrypted_pool(box, secret) if encrypt else box.pool(9)
    kinds = ["content", "small", "name", "target", "key", "value"]

    def visible():
        files = [path for node in pool.nodes for path in walk(node) if path.is_file()]
        stored = b"".join(bytes(path) + path.read_bytes() for path in files)
        return [kind for kind in kinds if f"{MARKER}-{kind}".encode() in stored]

    with pool.mounted() as mnt:
        (mnt / "large").write_text(f"{MARKER}-content" * 100_000)
        (mnt / "link").symlink_to(f"{MARKER}-target")
        with open(mnt / f"{MARKER}-name", "wb", buffering=0) as file:
            file.write(f"{MARKER}-small".encode())
            os.setxattr(file.fileno(), f"user.{MARKER}-key", f"{MARKER}-value".encode())
            os.fsync(file.fileno())
        assert visible() == ([] if encrypt else kinds)
    assert visible() == ([] if encrypt else kinds)


def test_repair_and_scrub_need_no_key(box, secret):
    pool = encrypted_pool(box, secret, 10, "--spare", 1)
    expected = pool.store(16 * MiB)
    hidden = secret.rename(box.root / "hidden")
    pool.destroy([0, 1])
    assert pool.status()["encrypted"]
    pool.run("repair")
    rot(pool.largest_shard(4))
    assert pool.json("scrub")["shards_mended"] == 1
    pool.destroy([9])
    pool.run("repair", "--onto-pool")
    del pool.nodes[9]
    assert "--passphrase-file" in pool.run("fsck").stderr
    hidden.rename(secret)
    pool.assert_clean()
    pool.destroy([2, 3])
    pool.assert_holds(expected)


def test_the_passphrase_files_form_makes_no_difference(box, secret):
    pool = encrypted_pool(box, secret, 4)
    for ending, encoding in [("", "utf-8"), ("\r\n", "utf-8-sig"), ("\r\n", "utf-16")]:
        secret.write_bytes((PASSPHRASE + ending).encode(encoding))
        pool.assert_clean()


def test_passwd_rewrites_no_data(box, secret):
    pool = encrypted_pool(box, secret)
    expected = pool.store()
    shard = pool.largest_shard(0)
    before = shard.stat().st_mtime_ns
    (box.root / "new").write_text("battery staple")
    pool.run("passwd", *pool.key, "--new-passphrase-file", box.root / "new")
    assert shard.stat().st_mtime_ns == before
    refused("mount", *pool.key, *pool.nodes, pool.mnt, naming="passphrase")
    pool.key = ["--passphrase-file", box.root / "new"]
    pool.destroy([0, 1])
    pool.assert_holds(expected)


def test_a_passphrase_for_a_plain_pool_is_an_error(pool, secret):
    refused("mount", "--passphrase-file", secret, *pool.nodes, pool.mnt, naming="not encrypted")


def test_a_command_that_needs_no_passphrase_checks_one(box, secret):
    pool = encrypted_pool(box, secret, 4)
    wrong = box.root / "wrong"
    wrong.write_text("not this one")
    for verb in ("status", "repair", "scrub", "reshape"):
        pool.run(verb, *pool.key)
        refused(verb, "--passphrase-file", wrong, *pool.nodes, naming="wrong passphrase")
