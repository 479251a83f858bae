"""Reads a plain pool that was unmounted cleanly, going by docs/format*.md and nothing else.

It shares no code with the product, and asserts each rule of those pages that it meets.
"""

import stat
import struct
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from xxhash import xxh3_64_intdigest as xxh3

BLOCK = 4096
DATA, TREE, JOURNAL, TABLE = range(4)
INODE, TARGET, XATTR, ENTRY, NAME, EXTENT = range(3, 9)


class Cursor:
    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def done(self) -> bool:
        return self.at == len(self.data)

    def take(self, size: int) -> bytes:
        self.at += size
        assert self.at <= len(self.data)
        return self.data[self.at - size : self.at]

    def rest(self) -> bytes:
        return self.take(len(self.data) - self.at)

    def u(self, bits: int) -> int:
        return int.from_bytes(self.take(bits // 8), "little")

    def var(self) -> int:
        byte = self.u(8)
        return byte if byte < 128 else byte - 128 + (self.var() << 7)

    def sized(self) -> bytes:
        return self.take(self.var())

    def items(self) -> range:
        return range(self.var())

    def number(self) -> int:
        return int.from_bytes(self.take(self.u(8)), "big")

    def pointer(self) -> tuple[int, int, int]:
        return self.u(64), self.u(32), self.u(32)

    def time(self) -> int:
        folded = self.var()
        seconds = -(folded + 1) // 2 if folded % 2 else folded // 2
        return seconds * 10**9 + self.var()

    def row(self, length: int) -> bytes:
        row = b""
        while len(row) < length:
            element = self.take(1)
            row += element if element[0] else bytes(self.u(8))
        assert len(row) == length
        return row


def round_up(size: int, unit: int) -> int:
    return -(-size // unit) * unit


def multiply(a: int, b: int) -> int:
    product = 0
    for bit in range(8):
        product ^= a if b >> bit & 1 else 0
        a = a << 1 ^ (0x11D if a & 0x80 else 0)
    return product


@cache
def multiples(factor: int) -> bytes:
    return bytes(multiply(factor, byte) for byte in range(256))


def combine(row: bytes, symbols: Sequence[bytes]) -> bytes:
    total = 0
    for factor, symbol in zip(row, symbols, strict=True):
        total ^= int.from_bytes(symbol.translate(multiples(factor)), "little") if factor else 0
    return total.to_bytes(len(symbols[0]), "little")


class Envelope:
    def __init__(self, blob: bytes, magic: bytes) -> None:
        head = Cursor(blob)
        assert (head.take(8), head.u(32)) == (magic, 1)
        self.size, self.pool, self.node = head.u(32), head.take(16), head.u(32)
        assert head.u(32) == 0 and self.size % BLOCK == 0
        self.body = Cursor(head.take(self.size - 48))
        assert head.u(64) == xxh3(blob[: self.size - 8]), "an envelope's checksum"


class Code:
    def __init__(self, stored: bytes) -> None:
        at = Cursor(stored)
        assert at.u(8) == 1
        self.spec = at.take(at.u(16)).decode()
        nodes, self.tolerance = at.u(8), at.u(8)
        self.counts = [(at.u(16), at.u(8))[0] for _ in range(nodes)]
        self.message = [at.u(16) for _ in range(at.u(16))]
        others = sorted(set(range(sum(self.counts))) - set(self.message))
        self.parity = {symbol: at.row(len(self.message)) for symbol in others}
        groups = [[at.u(16) for _ in range(at.u(16))] for _ in range(at.u(16))]
        for _ in range(at.u(16)):
            node, group, any_of, required = at.u(8), at.u(16), at.u(8), at.u(8)
            assert node < nodes and group <= len(groups) and required <= any_of
            for _ in range(at.u(8)):
                helper = at.u(8)
                for _ in range(at.u(16)):
                    at.row(self.counts[helper])
        assert at.done()


@dataclass
class Segment:
    kind: int
    size: int
    live: int
    stripe: int
    code: int
    missing: int
    nodes: list[int]


def apply_entries(at: Cursor, table: dict[int, Segment]) -> None:
    id = 0
    for _ in at.items():
        id += at.var()
        if (kind := at.u(8)) == 8:
            table.pop(id, None)
            continue
        size, live, stripe, code, missing = at.var(), at.var(), id + at.var(), at.var(), at.var()
        table[id] = Segment(kind, size, live, stripe, code, missing, [at.var() for _ in at.items()])


@dataclass
class Inode:
    number: int
    mode: int
    links: int
    user: int
    group: int
    size: int
    modified: int
    contents: bytes = b""  # of a file, or the target of a link
    xattrs: dict[bytes, bytes] = field(default_factory=dict)
    entries: dict[bytes, int] = field(default_factory=dict)


class Reader:
    def __init__(self, directories: Sequence[Path]) -> None:
        labels = {at: Envelope((at / "label").read_bytes(), b"STNRLABL") for at in directories}
        (self.pool,) = {label.pool for label in labels.values()}
        self.nodes = {label.node: path for path, label in labels.items()}
        (root,) = {self._root_of(node) for node in self.nodes}
        self.table: dict[int, Segment] = {}
        self._contents: dict[int, bytes] = {}
        checkpoint = Cursor(self._read_root(Cursor(root)))
        assert (checkpoint.u(32), checkpoint.u(64)) == (1, 0)
        tree, next_inode, inodes = checkpoint.pointer(), checkpoint.u(64), checkpoint.u(64)
        assert checkpoint.done()

        # The bytes of each segment that the tree and its extents point to.
        self.live: dict[int, int] = {}
        self.depth = 0
        self.inodes: dict[int, Inode] = {}
        records = list(self._records(tree))
        assert records == sorted(records)
        for key, value in records:
            self._apply_record(Cursor(key), Cursor(value))
        assert len(self.inodes) == inodes and max(self.inodes) < next_inode

    def _envelope(self, node: int, blob: bytes, magic: bytes) -> Envelope:
        envelope = Envelope(blob, magic)
        assert (envelope.pool, envelope.node) == (self.pool, node)
        return envelope

    def _root_of(self, node: int) -> bytes:
        slots = []
        for index in (0, 1):
            blob = (self.nodes[node] / f"root-{index}").read_bytes()
            body = self._envelope(node, blob, b"STNRROOT").body
            serial, _, root = body.u(64), body.u(32), body.sized()
            assert serial % 2 == index and not any(body.rest())
            slots.append((serial, root))
        return max(slots)[1]

    def _read_root(self, at: Cursor) -> bytes:
        """Loads the members, the codes and the segment table. Returns the payload."""
        assert at.u(64) == 0 and at.u(8) & 2, "not plain, or not closed cleanly"
        at.var(), at.take(32)
        assert [(at.var(), at.u(64), at.var(), at.u(8)) for _ in at.items()]
        at.var(), at.var(), at.var()
        self.last_paths = {}
        for _ in at.items():
            node, _ = at.var(), at.u(8)
            self.last_paths[node] = at.sized()
            [at.sized() for _ in range(3)], [at.var() for _ in range(4)]
        self.codes = {at.var(): Code(at.sized()) for _ in at.items()}
        self.data_code, self.metadata_code = self.codes[at.var()], self.codes[at.var()]
        assert at.sized() == b""
        at.var(), [at.var() for _ in at.items()]
        payload = at.sized()
        apply_entries(at, self.table)
        for id in sorted(self.table):
            apply_entries(Cursor(self.segment(id)), self.table)
        apply_entries(at, self.table)
        assert at.done()
        return payload

    def shard_path(self, segment: Segment, position: int) -> Path:
        stripe = f"{segment.stripe:016x}"
        return self.nodes[segment.nodes[position]] / f"shards/{stripe[:13]}/{stripe}.{position}"

    def _shard(self, id: int, position: int, size: int) -> list[bytes]:
        """The symbols of one position, each of `size` bytes."""
        segment = self.table[id]
        counts = self.codes[segment.code].counts
        blob = self.shard_path(segment, position).read_bytes()
        head = self._envelope(segment.nodes[position], blob, b"STNRSHRD")
        place = head.body.u(64), head.body.u(32), head.body.u(32), head.body.u(64)
        assert place == (segment.stripe, position, segment.size, id)
        assert head.size == round_up(64 + 8 * counts[position] * size // BLOCK + 8, BLOCK)
        stored = Cursor(blob[head.size :])
        symbols = [stored.take(size) for _ in range(counts[position])]
        assert stored.done()
        for number, symbol in enumerate(symbols, sum(counts[:position])):
            for index in range(size // BLOCK):
                binding = self.pool + struct.pack("<QII", segment.stripe, number, index)
                block = symbol[index * BLOCK : (index + 1) * BLOCK]
                assert head.body.u(64) == xxh3(block) ^ xxh3(binding), "a block's checksum"
        return symbols

    def segment(self, id: int) -> bytes:
        if id not in self._contents:
            segment = self.table[id]
            code = self.codes[segment.code]
            assert segment.missing == 0 and len(segment.nodes) == len(code.counts)
            size = round_up(segment.size, len(code.message) * BLOCK) // len(code.message)
            symbols = [s for at in range(len(segment.nodes)) for s in self._shard(id, at, size)]
            message = [symbols[number] for number in code.message]
            for number, row in code.parity.items():
                assert symbols[number] == combine(row, message), "parity"
            padded = b"".join(message)
            assert not any(padded[segment.size :])
            self._contents[id] = padded[: segment.size]
        return self._contents[id]

    def _follow(self, kind: int, id: int, offset: int, size: int) -> bytes:
        assert self.table[id].kind == kind and offset + size <= self.table[id].size
        self.live[id] = self.live.get(id, 0) + size
        return self.segment(id)[offset : offset + size]

    def _records(self, pointer: tuple[int, int, int]) -> Iterator[tuple[bytes, bytes]]:
        node = Cursor(self._follow(TREE, *pointer))
        assert node.u(32) == pointer[2]
        level = node.u(8)
        self.depth = max(self.depth, level + 1)
        while not node.done():
            key_size, value_size = node.u(16), node.u(16)
            key, value = node.take(key_size), node.take(value_size)
            yield from self._records(Cursor(value).pointer()) if level else [(key, value)]

    def _add_inode(self, number: int, value: Cursor) -> None:
        mode = value.u(16)
        assert value.u(8) == 0
        links, user, group, size, _, _ = (value.var() for _ in range(6))
        _, modified, _ = (value.time() for _ in range(3))
        if stat.S_ISDIR(mode):
            value.var(), value.var()
        if stat.S_ISCHR(mode) or stat.S_ISBLK(mode):
            value.var()
        self.inodes[number] = Inode(number, mode, links, user, group, size, modified)

    def _apply_record(self, key: Cursor, value: Cursor) -> None:
        number, kind = key.number(), key.u(8)
        if number == 0:
            return
        if kind == INODE:
            self._add_inode(number, value)
        inode = self.inodes[number]
        if kind == TARGET:
            inode.contents = value.rest()
        elif kind == XATTR:
            name = key.rest()[:-2]
            if name not in inode.xattrs:
                value.u(32)
            inode.xattrs[name] = inode.xattrs.get(name, b"") + value.rest()
        elif kind == ENTRY:
            assert key.number() >= 2
            child, _ = value.var(), value.u(8)
            inode.entries[value.rest()] = child
        elif kind == NAME:
            assert inode.entries[key.rest()] == value.var()
            value.u(8), value.var()
        elif kind == EXTENT:
            end, size, id, offset = key.number(), value.var(), value.var(), value.var()
            assert len(inode.contents) <= end - size
            before = inode.contents.ljust(end - size, b"\0")
            inode.contents = before + self._follow(DATA, id, offset, size)
        assert key.done() and value.done()

    def find(self, path: bytes) -> Inode:
        inode = self.inodes[1]
        for name in path.split(b"/"):
            inode = self.inodes[inode.entries[name]]
        return inode
