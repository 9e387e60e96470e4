from pages.own_views.sinkers import show_structure
from pages.views.machine import machine_page

machine_page("sinkers", {"Structure": show_structure})
