"""The view "Saved setups": the baseline, saving and reports, and what everyone has saved.

`saved_setups` arranges it. Its buttons act through `pages.session.setups`.
"""
