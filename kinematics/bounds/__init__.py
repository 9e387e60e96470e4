"""The last guard: a bound on the time and the memory of all work on users' input.

Each kind of input has limits of its own. This is for what slips through them, so that one user
gets a message, and the others go on working.

- `watchdog.bounded` does work in the calling thread, and interrupts it past its `Allowance`.
- `workers.run_apart` does the same in a worker process, where it cannot slow any page. It is for
  long work, and for work in a library that an interruption might not reach.
"""
