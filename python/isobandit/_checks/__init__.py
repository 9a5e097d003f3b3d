"""Checks of the assumptions that the data can speak to. None of them proves that one holds."""
