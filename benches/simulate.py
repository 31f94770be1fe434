"""Simulates a cluster of 16 to 1,024 ranks on the part times of a finished journal.

It runs once on the parts as they were recorded, and once splitting a running part whenever a rank is idle, as Cleave
does. It takes such a split to halve the work at no cost, so the second efficiency is an upper bound.
"""

import heapq
import itertools
import sys
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path

# A rank acts on an order between two slices, half a slice later on average.
REACTION = 0.002
# Assumed: one message through the network, and the root's time for it.
LATENCY = 50e-6
ROOT_TIME = 10e-6
# A part is split for others only after a sixteenth of `part_ticks`.
LEAST_BEFORE_SPLIT = 0.005
# A full digest as it is sent, the least time between rounds, and the polls that a round waits for on each level.
DIGEST_BYTES = 9000
ROUND_INTERVAL = 0.010
POLL_INTERVAL = 0.0005


@dataclass
class Part:
    seconds: float
    record_bytes: int
    halves: list["Part"] = field(default_factory=list)

    def total(self) -> float:
        return self.seconds + sum(half.total() for half in self.halves)

    def longest_path(self) -> float:
        return self.seconds + max((half.longest_path() for half in self.halves), default=0)


def read_tree(journal: Path) -> tuple[Part, int]:
    parts: dict[tuple[str, ...], Part] = {}
    for line in journal.read_text().splitlines()[1:]:
        _, microseconds, *words = line.split(" /")[0].split()
        path = tuple(f" {' '.join(words)} ".split(" 0 ")[:-1])
        parts[path] = Part(int(microseconds) / 1e6, record_bytes=8 + 2 * len(words))
        if path:
            parts[path[:-1]].halves.append(parts[path])
    return parts[()], len(parts)


class Cluster:
    """Ranks work depth first. With `splits_on_demand`, one that is asked halves what is left of its part."""

    def __init__(self, ranks: int, splits_on_demand: bool) -> None:
        self.splits_on_demand = splits_on_demand
        self.waiting: list[deque[Part]] = [deque() for _ in range(ranks)]
        self.running: dict[int, tuple[float, Part]] = {}
        self.idle = deque(range(1, ranks))
        self.events: list[tuple[float, int, int, Part | None]] = []
        self.order = itertools.count()
        self.root_is_free = 0.0
        self.root_seconds = 0.0
        self.message_bytes = 0

    def through_root(self, now: float, messages: int, part: Part) -> float:
        self.root_is_free = max(now, self.root_is_free) + messages * ROOT_TIME
        self.root_seconds += messages * ROOT_TIME
        self.message_bytes += messages * part.record_bytes
        return self.root_is_free + messages * LATENCY

    def start(self, now: float, rank: int, part: Part) -> None:
        self.running[rank] = (now, part)
        heapq.heappush(self.events, (now + part.seconds, next(self.order), rank, part))
        if self.splits_on_demand:
            heapq.heappush(self.events, (now + LEAST_BEFORE_SPLIT * 1.001, next(self.order), rank, None))

    def spare_part(self, now: float) -> Part | None:
        stack = max(self.waiting, key=len)
        if stack or not self.splits_on_demand:
            return stack.popleft() if stack else None
        ripe = ((start + part.seconds - now, rank) for rank, (start, part) in self.running.items())
        left, rank = max((it for it in ripe if now - self.running[it[1]][0] >= LEAST_BEFORE_SPLIT), default=(0, 0))
        if left < LEAST_BEFORE_SPLIT:
            return None
        part = self.running[rank][1]
        self.start(now, rank, Part(left / 2, part.record_bytes, part.halves[:1]))
        return Part(left / 2, part.record_bytes, part.halves[1:])

    def run(self, tree: Part) -> float:
        self.start(0, 0, tree)
        now = 0.0
        while self.running:
            now, _, rank, part = heapq.heappop(self.events)
            if part and rank in self.running and self.running[rank][1] is part:
                del self.running[rank]
                self.through_root(now, 1, part)
                self.waiting[rank].extend(part.halves)
                if self.waiting[rank]:
                    self.start(now, rank, self.waiting[rank].pop())
                else:
                    self.idle.append(rank)
            while self.idle and (spare := self.spare_part(now)):
                # Idle, share, offer, solve.
                self.start(self.through_root(now, 4, spare) + 2 * REACTION, self.idle.popleft(), spare)
        return now


def main(journal: Path) -> None:
    tree, count = read_tree(journal)
    work = tree.total()
    print(f"{count} parts, {work:.1f} s together, {tree.longest_path():.2f} s on the longest path")
    for ranks in (16, 64, 256, 1024):
        rounds = 1 / (ROUND_INTERVAL + 2 * (ranks.bit_length() - 1) * (POLL_INTERVAL / 2 + LATENCY))
        cells = []
        for splits_on_demand in (False, True):
            cluster = Cluster(ranks, splits_on_demand)
            seconds = cluster.run(tree)
            # Each rank but the root sends one digest up, and is sent one.
            traffic = 2 * DIGEST_BYTES * rounds * (ranks - 1) / ranks + cluster.message_bytes / seconds / ranks
            cells.append(
                f"efficiency {work / ranks / seconds:4.0%}, root busy {cluster.root_seconds / seconds:4.0%},"
                f" {traffic / 1e6:.2f} MB a rank a second"
            )
        print(f"{ranks:4} ranks | as recorded: {cells[0]} | split on demand: {cells[1]}")


if len(sys.argv) != 2:
    sys.exit("usage: simulate.py JOURNAL")
main(Path(sys.argv[1]))
