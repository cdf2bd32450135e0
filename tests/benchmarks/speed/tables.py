"""Prints the benchmark's figures as Markdown, and draws its chart."""

from collections.abc import Iterable, Sequence
from statistics import median


def spread(samples: Sequence[float], unit: float = 1e6, digits: int = 0) -> str:
    """The median, then the least and the greatest."""
    low, middle, high = (pick(samples) / unit for pick in (min, median, max))
    return f"{middle:.{digits}f} ({low:.{digits}f}-{high:.{digits}f})"


def ratios(ours: Sequence[float], theirs: Sequence[float]) -> list[float]:
    """Round by round, so that a slow spell of the machine cancels."""
    return [one / other for one, other in zip(ours, theirs, strict=True)]


def ratio(ours: Sequence[float], theirs: Sequence[float]) -> str:
    return spread(ratios(ours, theirs), 1, 2)


def print_table(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n")
    for row in (headings, ["---"] * len(headings), *rows):
        print("| " + " | ".join(row) + " |", flush=True)


def chart(series: dict[str, dict[str, float]]) -> str:
    """An SVG with a group of bars for each law, and a bar for each series."""
    colours = ["#0b6fa4", "#6bb7dd", "#d9822b"]
    laws = list(next(iter(series.values())))
    scale = 560 / max(max(rates.values()) for rates in series.values())
    group = 16 * len(series) + 12
    height = 62 + group * len(laws)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 720 {height}" width="720" '
        'font-family="sans-serif" font-size="12" role="img">',
        f'<rect width="720" height="{height}" fill="#fff"/>',
        '<text x="100" y="18" font-weight="bold">Millions of values a second</text>',
    ]
    for index, (name, rates) in enumerate(series.items()):
        fill = f'fill="{colours[index]}"'
        parts.append(f'<rect x="{100 + 200 * index}" y="29" width="12" height="12" {fill}/>')
        parts.append(f'<text x="{117 + 200 * index}" y="39">{name}</text>')
        for row, law in enumerate(laws):
            y, width = 56 + group * row + 16 * index, rates[law] * scale
            parts.append(f'<rect x="100" y="{y}" width="{width:.0f}" height="14" {fill}/>')
            parts.append(f'<text x="{105 + width:.0f}" y="{y + 11}">{rates[law] / 1e6:.0f}</text>')
    for row, law in enumerate(laws):
        parts.append(f'<text x="92" y="{83 + group * row}" text-anchor="end">{law}</text>')
    return "\n".join([*parts, "</svg>\n"])
