"""The measure view."""

from pages.views.bench import Bench


def show(bench: Bench) -> None:
    pass
