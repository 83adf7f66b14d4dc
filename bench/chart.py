"""Draws a group's ratios as an SVG chart: a dot for each median and a line between its quartiles, on a log scale."""

import math
from html import escape

from .model import HAND
from .results import Result

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 760, 130, 60, 78, 34
LINE, GAP = 13, 12
# Told apart with any kind of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73")
TICKS = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)


def text(x: float, y: float, content: str, style: str = "") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" {style}>{escape(content)}</text>'


def line(x1: float, y1: float, x2: float, y2: float, colour: str, width: int = 1) -> str:
    return f'<path d="M{x1:.1f} {y1:.1f}L{x2:.1f} {y2:.1f}" stroke="{colour}" stroke-width="{width}"/>'


def dot(x: float, y: float, colour: str) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="4" fill="{colour}"/>'


def draw(result: Result, rows: int) -> str:
    bands = {timing.case: timing.ratios for timing in result.timings} | {"geometric mean": result.means()}
    colours = dict(zip(result.means(), COLOURS, strict=True))
    spreads = [spread for band in bands.values() for spread in band.values()]
    lowest = min(0.8, *(spread.low for spread in spreads)) / 1.1
    highest = max(2, *(spread.high for spread in spreads))
    band_height = LINE * len(colours) + GAP
    height = TOP + band_height * len(bands) + BOTTOM

    def x(ratio: float) -> float:
        return LEFT + (WIDTH - LEFT - RIGHT) * math.log(ratio / lowest) / math.log(highest / lowest)

    title = f"{result.title}, {rows:,} rows: time as a multiple of {HAND} SQL"
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" '
        'font-family="sans-serif" font-size="12" fill="#222" role="img">',
        f"<title>{escape(title)}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        text(16, 28, title, 'font-size="15" font-weight="bold"'),
    ]
    for index, (name, colour) in enumerate(colours.items()):
        parts += [dot(LEFT + 170 * index, 52, colour), text(LEFT + 170 * index + 10, 56, name)]
    for index in range(0, len(bands), 2):
        parts.append(f'<rect y="{TOP + band_height * index}" width="{WIDTH}" height="{band_height}" fill="#f4f4f4"/>')
    for ratio in TICKS:
        if lowest <= ratio <= highest:
            parts.append(line(x(ratio), TOP, x(ratio), height - BOTTOM, "#666" if ratio == 1 else "#ddd"))
            parts.append(
                text(x(ratio), height - BOTTOM + 18, f"{ratio}\N{MULTIPLICATION SIGN}", 'text-anchor="middle"')
            )
    for index, (case, band) in enumerate(bands.items()):
        top = TOP + band_height * index
        parts.append(text(16, top + band_height / 2 + 4, case, 'font-weight="bold"' if index == len(bands) - 1 else ""))
        for place, (name, spread) in enumerate(band.items()):
            y = top + GAP / 2 + LINE * (place + 0.5)
            label = f"{spread.median:.{2 if spread.median < 10 else 0}f}"
            parts += [
                line(x(spread.low), y, x(spread.high), y, colours[name], 2),
                dot(x(spread.median), y, colours[name]),
            ]
            parts.append(text(x(spread.high) + 8, y + 4, label, f'font-size="11" fill="{colours[name]}"'))
    return "\n".join([*parts, "</svg>", ""])
