"""The page of the tensioner."""

from pages.views.machine import machine_page

machine_page("tensioner")
