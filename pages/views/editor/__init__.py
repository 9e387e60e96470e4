"""The page "Own machine", on which a machine file is drawn, typed and saved.

`page` arranges it: first `start`, and then `tables` and `saving` beside the `canvas`. The draft and
its edits are in `kinematics.editor`, and the user's state is in `pages.session.editor`.
"""
