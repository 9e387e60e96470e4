"""What each page and each tab shows.

`shell` is the frame round every page. `machine` is the page of any machine, `machine_layout`
arranges it, and `tabs` sorts its views. `overview` and `editor` are the two other pages.
A view is a function that takes a `MachineSession` and draws on the page.
"""
