"""Results as Markdown, ready for docs/performance.md."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    body = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    print(f"{title}\n\n{body}\n", flush=True)
