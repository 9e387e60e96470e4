"""A commissioning job: what was found, moved and left, and its verdict.

stages      what the fitter enters: a `Job`, with a `Stage` before and after each correction
verdict     every reason for a verdict, with its colour and title
assessment  what one stage shows, against what the machine should be
summary     what the whole job shows. Pages and reports read this
moves       the job's table of settings, and its story in words
changes     what differs between two sets of settings
"""
