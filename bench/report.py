"""What the benchmark measured, and its tables."""

import statistics
from dataclasses import dataclass, field


@dataclass
class Measurements:
    """Of one system, by query. Loading counts as the query "load", whose checksum is the number of entities."""

    name: str
    micros: dict[str, float] = field(default_factory=dict)
    warm_micros: dict[str, float] = field(default_factory=dict)
    checksums: dict[str, int] = field(default_factory=dict)
    load_peak_bytes: int = 0
    disk_bytes: int = 0


def mismatches(systems: list[Measurements], names: list[str]) -> list[str]:
    lines = []
    for name in names:
        answers = {system.name: system.checksums[name] for system in systems if name in system.checksums}
        if len(set(answers.values())) > 1:
            lines.append(f"{name}: " + ", ".join(f"{system} has {value}" for system, value in answers.items()))
    return lines


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def duration(micros: float, /) -> str:
    unit, size = ("s", 1e6) if micros >= 1e6 else ("ms", 1e3) if micros >= 1e3 else ("µs", 1.0)
    return f"{figure(micros / size)} {unit}"


def megabytes(count: float, /) -> str:
    return f"{figure(count / 1e6)} MB"


def table(rows: list[list[str]]) -> str:
    alignment = ["---"] + ["--:"] * (len(rows[0]) - 1)
    return "\n".join(f"| {' | '.join(row)} |" for row in [rows[0], alignment, *rows[1:]])


def query_table(names: list[str], loops: Measurements, ours: Measurements, peer: Measurements | None) -> str:
    systems = [loops, ours, peer] if peer else [loops, ours]
    pairs = [(ours, loops), (peer, ours)] if peer else [(ours, loops)]
    ratios = [{name: over.micros[name] / under.micros[name] for name in names} for over, under in pairs]
    rows = [["Query", *(system.name for system in systems), *(f"{a.name} / {b.name}" for a, b in pairs)]]
    for name in names:
        rows.append([name, *(duration(s.micros[name]) for s in systems), *(figure(ratio[name]) for ratio in ratios)])
    means = (figure(statistics.geometric_mean(ratio.values())) for ratio in ratios)
    rows.append(["**geometric mean**", *("" for _ in systems), *(f"**{mean}**" for mean in means)])
    return table(rows)


def load_table(ours: Measurements, peer: Measurements | None) -> str:
    systems = [ours, peer] if peer else [ours]
    rows = [["Loading", *(system.name for system in systems), *([f"{peer.name} / {ours.name}"] if peer else [])]]
    for title, show, values in [
        ("time", duration, [system.micros["load"] for system in systems]),
        ("peak memory", megabytes, [float(system.load_peak_bytes) for system in systems]),
        ("size on disk", megabytes, [float(system.disk_bytes) for system in systems]),
    ]:
        rows.append([title, *(show(value) for value in values), *(figure(value / values[0]) for value in values[1:])])
    return table(rows)
