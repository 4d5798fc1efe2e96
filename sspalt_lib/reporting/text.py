"""A document as plain text."""

from sspalt_lib.reporting.document import Document, Table


def as_text(document: Document) -> str:
    """Return it for a terminal, where the warnings are best seen last."""
    paragraphs = [
        _lines(document.model, document.counts, *document.reading, *document.stresses),
        *map(_table, [*document.parameters, *document.answers]),
        _lines(*document.scores, *document.limits),
        _lines(document.no_estimate or ""),
        # One line each, so that an option in it can be copied whole.
        *(_lines(f"Warning: {' '.join(warning.split())}") for warning in document.warnings),
    ]
    return "\n\n".join(filter(None, paragraphs))


def _lines(*lines: str) -> str:
    return "\n".join(map(printable, lines))


def _table(table: Table) -> str:
    cells = table.cells.map(lambda cell: cell.replace(",", "")).rename(index=printable)
    return f"{printable(table.caption)}\n{cells.to_string()}"


def printable(text: str) -> str:
    """Keep a name from the file from sending commands to the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)
