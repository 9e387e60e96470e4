"""The page of the winder."""

from pages.views.machine import machine_page

machine_page("winder")
