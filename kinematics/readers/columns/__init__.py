"""What each column of a table holds, and in which unit."""
