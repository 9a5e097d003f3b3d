"""Pictures of plain curves and sets. Imported on first use, because Matplotlib is slow to load."""

from isobandit._plots.style import GREY, LINES, colour, new_figure, picture_format, save_figure

__all__ = [
    "GREY",
    "LINES",
    "colour",
    "new_figure",
    "picture_format",
    "save_figure",
]
