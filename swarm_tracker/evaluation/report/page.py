"""One HTML file with no script, and no link to anything else."""

import base64
from collections.abc import Iterable
from html import escape
from pathlib import Path

from swarm_tracker import __version__
from swarm_tracker.evaluation.report.tables import Table
from swarm_tracker.io.atomic_write import staged

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff;
       max-width: 1040px; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; margin-bottom: 0 }
h2 { font-size: 1.1rem; margin: 1.8rem 0 .4rem }
p, figcaption { color: #525d6b; margin: .4rem 0 }
section { overflow-x: auto }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2rem 1.2rem .2rem 0; border-bottom: 1px solid #e2e6eb; text-align: left;
         vertical-align: top }
th { font-weight: 600; white-space: nowrap }
.figures td, .figures thead th + th { text-align: right; white-space: nowrap }
figure { margin: 0 }
img { width: 100% }
pre { background: #f4f6f8; padding: .8rem; overflow-x: auto; font-size: 13px }
summary { cursor: pointer; margin-top: 1rem }
"""


def write(path: Path, title: str, subtitle: str, sections: Iterable[str]) -> None:
    """Save the document. `sections` are HTML from the functions below; all else is text."""
    body = "\n".join(sections)
    document = f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{escape(title)}</title>
<style>{_STYLE}</style>
</head>
<body>
<h1>{escape(title)}</h1>
<p>{escape(subtitle)}</p>
{body}
<p>Made by swarm_tracker {__version__}.</p>
</body>
</html>
"""
    with staged(path) as scratch:
        scratch.write_text(document, "utf-8", errors="replace")  # a file name may not be Unicode


def table(content: Table, note: str = "") -> str:
    """A table under its title."""
    head = "".join(f'<th scope="col">{escape(cell)}</th>' for cell in content.header)
    rows = "\n".join(
        f'<tr><th scope="row">{escape(name)}</th>'
        + "".join(f"<td>{escape(cell)}</td>" for cell in cells)
        + "</tr>"
        for name, *cells in content.rows
    )
    opening = f'<table class="figures"><thead><tr>{head}</tr></thead>' if head else "<table>"
    return (
        f"<section><h2>{escape(content.title)}</h2>{opening}<tbody>{rows}</tbody></table>"
        + (f"<p>{escape(note)}</p>" if note else "")
        + (
            f"<p><strong>Caution:</strong> {escape(content.caution)}.</p>"
            if content.caution
            else ""
        )
        + "</section>"
    )


def figure(title: str, svg: bytes, caption: str) -> str:
    """A picture under its title."""
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"
    return (
        f'<h2>{escape(title)}</h2><figure><img alt="{escape(title)}" src="{source}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def listing(title: str, text: str) -> str:
    """Text as it is, folded away under its title."""
    return f"<details><summary>{escape(title)}</summary><pre>{escape(text)}</pre></details>"
