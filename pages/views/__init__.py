"""What each page and each tab shows."""
