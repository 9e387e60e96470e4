"""Pieces that know no tab: controls, charts, tables, drawings and safe text.

Some are components of our own, whose scripts and styles are in `assets/`. A widget may use
`pages.session`, and never `pages.views`.
"""
