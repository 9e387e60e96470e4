"""The manual within the app: its contents, its topics, and the link to it from every view."""
