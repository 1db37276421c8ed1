"""What the server benchmark measured, and its tables. Hedgerow comes first in each list of systems."""

import itertools
import statistics
from dataclasses import dataclass, field
from typing import NamedTuple

from report import duration, figure, megabytes, table


class Case(NamedTuple):
    client: str
    connections: int
    query: str


class Round(NamedTuple):
    queries: int
    seconds: float
    server_processor_seconds: float
    client_processor_seconds: float

    @property
    def rate(self) -> float:
        return self.queries / self.seconds


@dataclass
class Served:
    name: str
    start_seconds: list[float] = field(default_factory=list)
    idle_bytes: int = 0
    used_bytes: int = 0
    rounds: dict[Case, list[Round]] = field(default_factory=dict)

    def median(self, case: Case) -> Round:
        rounds = sorted(self.rounds[case], key=lambda each: each.rate)
        return rounds[len(rounds) // 2]


def processor_cell(measured: Round) -> str:
    times = (measured.server_processor_seconds, measured.client_processor_seconds)
    return " + ".join(figure(seconds * 1e6 / measured.queries) for seconds in times)


def throughput_table(cases: list[Case], systems: list[Served]) -> str:
    ours, *peers = systems
    rates = [f"{system.name}, queries/s" for system in systems]
    costs = [f"{system.name} + client, µs" for system in systems]
    rows = [["Query", "Client", "Connections", *rates, *(f"{ours.name} / {peer.name}" for peer in peers), *costs]]
    for (client, connections), group in itertools.groupby(cases, lambda case: (case.client, str(case.connections))):
        ratios = []
        for case in group:
            medians = [system.median(case) for system in systems]
            ratios.append([medians[0].rate / peer.rate for peer in medians[1:]])
            figures = map(figure, [*(each.rate for each in medians), *ratios[-1]])
            rows.append([case.query, client, connections, *figures, *map(processor_cell, medians)])
        for of_peer in zip(*ratios, strict=True):
            mean, blanks = f"**{figure(statistics.geometric_mean(of_peer))}**", [""] * len(systems)
            rows.append(["**geometric mean**", client, connections, *blanks, mean, *blanks])
    return table(rows)


def footprint_table(systems: list[Served]) -> str:
    return table(
        [
            ["Process", *(system.name for system in systems)],
            [
                "from its start to its first answer",
                *(duration(statistics.median(s.start_seconds) * 1e6) for s in systems),
            ],
            ["resident memory, idle after that", *(megabytes(system.idle_bytes) for system in systems)],
            ["resident memory, idle after all rounds", *(megabytes(system.used_bytes) for system in systems)],
        ]
    )


def warmth(systems: list[Served]) -> str:
    """Shows whether a system was still getting faster, and so needs a longer warm-up."""
    gains = (statistics.geometric_mean(r[-1].rate / r[0].rate for r in system.rounds.values()) for system in systems)
    parts = (f"{system.name} {gain:.2f}" for system, gain in zip(systems, gains, strict=True))
    return f"Throughput in the last round over that in the first: {', '.join(parts)}."
