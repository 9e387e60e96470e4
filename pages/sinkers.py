"""The page of the sinker drive."""

from pages.views.machine import machine_page

machine_page("sinkers")
