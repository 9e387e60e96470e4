from pages.views import structure
from pages.views.machine import machine_page

machine_page("sinkers", {"Structure": structure.show})
