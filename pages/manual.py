"""The page "Manual", which shows the files of `docs/` to a plant that has no internet."""

from pages.views.manual import page
from pages.views.shell import ensure_navigation

ensure_navigation()
page.show()
