"""The limits that several parts of the product share. Past one comes a refusal that names it."""

MAX_BYTES = 20 * 2**20  # of a file that is read
MAX_ROWS = 500_000  # of readings
MAX_FREE = 12  # settings in a fit or a search
