"""From lines to a plain table, however the file was laid out."""
