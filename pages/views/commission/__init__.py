"""The view "This job", which leads the fitter from step to step until the machine is good.

    this_job            the order of the view's parts
    verdict             the verdict, and what casts doubt on it
    step_card           the step in hand, with `step_inputs` and `pages.views.measure` to take it
    ending              signing, the next visit and a new job
    dimensions          the master, the survey sheet, and how well the dimensions were measured
    check_sheet         the sheet, its tolerances and the curves
    step_list           the steps so far, to mend or remove
    plant               the plant's handwheel and fittings
    old_job             a job of release 1.1.0

Their buttons act through `pages.session.job_actions` and `master_actions`.
"""
