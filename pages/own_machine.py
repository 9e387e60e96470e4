from pages.views import own
from pages.views.shell import ensure_navigation

ensure_navigation()
own.show()
