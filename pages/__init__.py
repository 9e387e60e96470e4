"""One short script a page. What they share is in `views`."""
