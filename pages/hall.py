"""The page "Hall", which shows how every real machine of the plant stands."""

from pages.views.hall import page
from pages.views.shell import ensure_navigation

ensure_navigation()
page.show()
