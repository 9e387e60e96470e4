"""One user's state, its address and its autosave. Nothing here draws on the page.

`machine` holds the work on one machine, and `editor` the work in the editor. `readings`, `setups`
and `job_actions` add what the Commission tab remembers and does. `address` and `autosave` let the
work outlast a reload. `unsaved` knows what another job would destroy, and `guard` asks first.
All users share the caches in `results` and `stored_machines`.
"""
