"""The page "Own machine", on which a plant enters a mechanism of its own."""

from pages.views.editor import page
from pages.views.shell import ensure_navigation

ensure_navigation()
page.show()
