"""The page of the compensator."""

from pages.views.machine import machine_page

machine_page("compensator")
