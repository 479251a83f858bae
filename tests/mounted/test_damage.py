"""Bytes that change on the nodes, within the tolerance and past it."""

import os
from errno import EIO

import pytest
from harness.data import digest, flip, noise, populate, rot, snapshot, write_file
from harness.pool import CORRECTED, UNHEALTHY, refused
from harness.system import KiB, MiB, raises_errno, wait_until


def rot_every_shard(pool, index):
    """Reaches data, parity and the tree."""
    for shard in pool.shards(index):
        rot(shard)


def flip_shard_heads(pool, index):
    for shard in pool.shards(index):
        flip(shard, 70)


def cut_shards_short(pool, index):
    for shard in pool.shards(index):
        os.truncate(shard, shard.stat().st_size // 2)


def swap_shards(pool, index):
    first, second = sorted(pool.shards(index), key=lambda shard: shard.stat().st_size)[-2:]
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])


def take_a_neighbours_shard(pool, index):
    pool.largest_shard(index).write_bytes(pool.largest_shard(index + 1).read_bytes())


def delete_a_shard(pool, index):
    pool.largest_shard(index).unlink()


def flip_roots(pool, index):
    for root in pool.nodes[index].glob("root-*"):
        flip(root, 100)


def flip_label(pool, index):
    flip(pool.nodes[index] / "label", 20)


def ruin_label_and_roots(pool, index):
    for record in [pool.nodes[index] / "label", *pool.nodes[index].glob("root-*")]:
        record.write_bytes(noise(record.stat().st_size))


@pytest.mark.parametrize(
    "damage",
    [
        rot_every_shard,
        flip_shard_heads,
        cut_shards_short,
        swap_shards,
        take_a_neighbours_shard,
        delete_a_shard,
        flip_roots,
        flip_label,
        ruin_label_and_roots,
    ],
)
def test_scrub_names_the_node_and_mends_it(pool, damage):
    expected = pool.store(8 * MiB) | pool.store(8 * MiB, "second")
    damage(pool, 3)
    pool.assert_holds(expected)
    assert not pool.json("fsck", expect=UNHEALTHY)["clean"]
    result = pool.run("scrub")
    assert str(pool.nodes[3]) in result.stdout + result.stderr
    assert str(pool.nodes[2]) not in result.stdout + result.stderr
    pool.assert_clean()
    with pool.without([0, 8]):
        pool.assert_holds(expected)


@pytest.mark.parametrize("ruin", [lambda size: b"", bytes, noise], ids=["cut", "zeros", "noise"])
def test_repair_rebuilds_a_node_with_every_file_ruined(pool, ruin):
    expected = pool.store()
    for path in pool.nodes[3].rglob("*"):
        if path.is_file():
            path.write_bytes(ruin(path.stat().st_size))
    stranger = pool.nodes[3] / "letter"
    stranger.write_text("precious")
    before = pool.fingerprint()
    refused("repair", *pool.nodes, naming=pool.nodes[3])
    assert pool.fingerprint() == before
    stranger.unlink()
    pool.run("repair")
    pool.assert_clean()
    with pool.without([0, 8]):
        pool.assert_holds(expected)


def test_a_flipped_journal_copy_loses_nothing(pool, mnt):
    write_file(mnt / "first", 10, sync=True)
    expected = snapshot(mnt) | {str(i): write_file(mnt / str(i), 1000, sync=True) for i in range(8)}
    pool.kill()
    copies = [node / "journal" for node in pool.nodes if (node / "journal").exists()]
    assert len(copies) >= 3
    for offset, journal in enumerate(copies[:2]):
        flip(journal, *range(100 + offset, journal.stat().st_size, 4 * KiB))
    pool.assert_holds(expected)
    pool.run("scrub")
    pool.assert_clean()
    pool.prove(expected)


def test_a_read_mends_what_it_meets_and_the_count_lasts(pool):
    expected = pool.store(16 * MiB)
    shard = pool.largest_shard(1)
    sound = digest(shard.read_bytes())
    rot(shard)
    with pool.mounted() as mnt:
        assert snapshot(mnt) == expected
        wait_until(lambda: pool.node_status(1)["shards_mended"] > 0, "the shard to be mended")
    assert digest(shard.read_bytes()) == sound
    assert pool.node_status(1)["checksum_errors"] > 0
    assert pool.node_status(2)["checksum_errors"] == 0


def test_fsck_repair_says_that_it_corrected(pool):
    pool.store()
    rot(pool.largest_shard(0))
    pool.run("fsck", "--repair", expect=CORRECTED)
    pool.run("fsck", "--repair")


def test_one_stripe_beyond_repair(box, pool):
    data = noise(8 * MiB)
    with pool.mounted() as mnt:
        (mnt / "victim").write_bytes(data)
    doomed = [pool.largest_shard(index) for index in range(1, 5)]
    expected = pool.store(40 * MiB)
    pool.destroy([0])
    for shard in doomed:
        rot(shard)
    assert pool.json("repair", expect=UNHEALTHY)["bytes_rebuilt"] > 6 * MiB
    (damaged,) = pool.json("fsck", expect=UNHEALTHY)["damaged_files"]
    assert damaged["path"] == "/victim"
    lost = [range(part["offset"], part["offset"] + part["length"]) for part in damaged["ranges"]]
    assert 0 < sum(map(len, lost)) < len(data)

    pool.run("extract", "--to", box.root / "saved", expect=UNHEALTHY)
    rest = bytearray(data)
    for part in lost:
        rest[part.start : part.stop] = bytes(len(part))
    assert snapshot(box.root / "saved") == expected | {"victim": digest(rest)}

    with pool.mounted() as mnt:
        with open(mnt / "victim", "rb") as file:
            for offset in range(0, len(data), 64 * KiB):
                if any(part.start < offset + 4 * KiB and offset < part.stop for part in lost):
                    with raises_errno(EIO):
                        os.pread(file.fileno(), 4 * KiB, offset)
                else:
                    assert os.pread(file.fileno(), 4 * KiB, offset) == data[offset:][: 4 * KiB]
        (mnt / "victim").unlink()
    assert pool.json("status")["state"] == "healthy"
    pool.assert_clean()
    pool.prove(expected)


def test_past_the_tolerance_the_tree_names_what_was_lost(box, pool):
    with pool.mounted() as mnt:
        expected = populate(mnt, 16 * MiB)
    pool.destroy([0, 1, 3, 5])
    assert pool.json("status", expect=UNHEALTHY)["state"] == "damaged"
    damaged = {file["path"][1:] for file in pool.json("fsck", expect=UNHEALTHY)["damaged_files"]}
    assert "tree/large" in damaged
    pool.run("extract", "--to", box.root / "saved", expect=UNHEALTHY)
    saved = snapshot(box.root / "saved")
    assert saved.keys() == expected.keys()
    assert {name for name in expected if saved[name] != expected[name]} == damaged
    with pool.mounted() as mnt:
        assert len(os.listdir(mnt / "tree/sub")) == 8
