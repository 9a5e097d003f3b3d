"""Users' text, made safe to show, and nouns that agree with their count."""


def printable(text: object) -> str:
    """Spells out control characters, which a terminal would obey."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(text))


def plural(noun: str, count: float, ending: str = "s") -> str:
    return noun + ending if count > 1 else noun


def plot_label(text: object) -> str:
    """Matplotlib reads dollar signs as mathematics, and hides labels with a leading underscore."""
    label = printable(text).replace("$", r"\$")
    return f" {label}" if label.startswith("_") else label
