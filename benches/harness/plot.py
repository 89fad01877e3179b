"""The cases proved over time, as SVG."""

import math
from dataclasses import dataclass
from html import escape

WIDTH, LEFT, RIGHT, TOP, BOTTOM = 720, 64, 696, 24, 340
LEGEND, LEGEND_STEP = BOTTOM + 68, 20
FIRST_DECADE = -3
# From Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = ("#0072b2", "#009e73", "#cc79a7", "#56b4e9", "#e69f00", "#000000")
HIGHS_STYLE = 'stroke="#d55e00" stroke-dasharray="7 3"'


@dataclass(frozen=True)
class Curve:
    label: str
    # The time of each proof.
    times: list[float]
    limit: float


def text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(words)}</text>'


def solved_over_time(ours: list[Curve], highs: Curve | None, cases: int) -> str:
    """Each curve ends in a dot at its own limit, since nothing is known beyond."""
    curves = [*ours, highs] if highs else ours
    last_decade = max(FIRST_DECADE + 1, *(math.ceil(math.log10(curve.limit)) for curve in curves))

    def x(seconds: float) -> float:
        decades = math.log10(max(seconds, 10.0**FIRST_DECADE)) - FIRST_DECADE
        return LEFT + (RIGHT - LEFT) * decades / (last_decade - FIRST_DECADE)

    def y(count: int) -> float:
        return BOTTOM - (BOTTOM - TOP) * count / max(cases, 1)

    height = LEGEND + LEGEND_STEP * len(curves)
    size = f'viewBox="0 0 {WIDTH} {height}" width="{WIDTH}" height="{height}"'
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">',
        "<title>Cases proved over time</title>",
        f'<rect width="{WIDTH}" height="{height}" fill="#fff"/>',
        text((LEFT + RIGHT) / 2, BOTTOM + 42, "Seconds for one case (logarithmic)"),
        f'<g transform="rotate(-90)">{text(-(TOP + BOTTOM) / 2, 18, f"Cases proved, of {cases}")}</g>',
    ]
    for seconds in (10.0**decade for decade in range(FIRST_DECADE, last_decade + 1)):
        parts.append(f'<path d="M{x(seconds):.1f} {TOP}V{BOTTOM}" stroke="#ddd"/>')
        parts.append(text(x(seconds), BOTTOM + 20, f"{seconds:g}"))
    for count in sorted({cases * quarter // 4 for quarter in range(5)}):
        parts.append(f'<path d="M{LEFT} {y(count):.1f}H{RIGHT}" stroke="#ddd"/>')
        parts.append(text(LEFT - 8, y(count) + 4, str(count), "end"))
    for index, curve in enumerate(curves):
        style = HIGHS_STYLE if curve is highs else f'stroke="{COLOURS[index % len(COLOURS)]}"'
        steps = "".join(f"H{x(time):.1f}V{y(count):.1f}" for count, time in enumerate(sorted(curve.times), start=1))
        proved, row = len(curve.times), LEGEND + LEGEND_STEP * index
        line = f"M{LEFT} {BOTTOM}{steps}H{x(curve.limit):.1f}M{LEFT} {row - 4}h30"
        parts.append(f'<path d="{line}" fill="none" stroke-width="2" {style}/>')
        parts.append(f'<circle cx="{x(curve.limit):.1f}" cy="{y(proved):.1f}" r="3.5" fill="#333"/>')
        parts.append(text(LEFT + 38, row, f"{curve.label}: {proved} within its limit of {curve.limit:g} s", "start"))
    return "\n".join([*parts, "</svg>", ""])
