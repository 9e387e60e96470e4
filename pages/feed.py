"""The page of the feed."""

from pages.views.machine import machine_page

machine_page("feed")
