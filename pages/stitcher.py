"""The page of the stitcher."""

from pages.views.machine import machine_page

machine_page("stitcher")
