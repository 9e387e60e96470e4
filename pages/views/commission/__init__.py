"""The view "This job", which leads through a job: name, measure, correct, measure again, sign.

`this_job` decides which step is due, and `measuring`, `correcting` and `signing` show the steps.
Their buttons act through `pages.session.job_actions`.
"""
