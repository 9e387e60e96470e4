from pages.views import editor
from pages.views.shell import ensure_navigation

ensure_navigation()
editor.show()
