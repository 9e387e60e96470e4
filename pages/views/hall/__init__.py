"""The page "Hall": the list of the real machines, and the history of each.

`page` chooses between `listing` and `history`. The other modules are parts of those two.
"""
