"""Self-contained HTML pages of tables and pictures. All text is escaped, and nothing is fetched."""

import base64
import io
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from matplotlib.figure import Figure

from windkf import __version__
from windkf._base.files import PathLike, atomic_write
from windkf._studies.evaluation.summary import Summary

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2530; background: white; max-width: 64rem; margin: 2rem auto;
       padding: 0 1rem; }
h2 { margin: 2.2rem 0 0; font-size: 1.2rem; }
p, footer { color: #4b5866; }
img { width: 100%; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.15rem 0.8rem; text-align: right; }
tbody { border-top: 1px solid #c6ced6; }
tbody th { text-align: left; font-weight: normal; padding-left: 0; }
footer { margin-top: 2rem; font-size: 0.85rem; }
"""


@dataclass(frozen=True)
class Section:
    heading: str
    text: str
    content: Figure | Summary


def write_page(path: PathLike, title: str, introduction: str, sections: Sequence[Section]) -> None:
    lines = [
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        f"<h1>{escape(title)}</h1>\n<p>{escape(introduction)}</p>",
    ]
    for section in sections:
        content = section.content
        lines.append(f"<h2>{escape(section.heading)}</h2>\n<p>{escape(section.text)}</p>")
        lines.append(_table(content) if isinstance(content, Summary) else _image(content, section.heading))
    lines.append(f"<footer>windkf {__version__}</footer>\n</body>\n</html>\n")
    with atomic_write(path) as scratch:
        scratch.write_text("\n".join(lines), encoding="utf-8", errors="replace")


def _table(summary: Summary) -> str:
    def row(label: str, *cells: str) -> str:
        return f'<tr><th scope="row">{escape(label)}</th>{"".join(f"<td>{escape(cell)}</td>" for cell in cells)}</tr>\n'

    head = "".join(f'<th scope="col">{escape(column)}</th>' for column in summary.columns)
    bodies = (f"<tbody>\n{''.join(row(*cells) for cells in section)}</tbody>\n" for section in summary.sections)
    return f"<table>\n<thead><tr><td></td>{head}</tr></thead>\n{''.join(bodies)}</table>"


def _image(figure: Figure, description: str) -> str:
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=120, metadata={"Software": None})
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}">'
