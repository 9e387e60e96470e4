"""A commissioning job: its steps, the advice on the next one, its check sheet and its verdict.

`adviser.advise` takes a `Visit`, and goes through these files in turn:

    steps, visit    what the fitter has done, and what it is judged by
    step_checks     which steps cannot be used
    dimensions, model_errors          how well the model is known: a stated ±, or a master
    evidence        those steps in the form that `inference/` fits
    requirements    what a good machine must meet
    findings        one fit of the whole job, and draws of the machine from it
    wrong_model     whether the readings show the model to be wrong, or it is too rough
    check_sheet     each line as good, out or not checked
    next_reading, next_move, wear     the steps that could come next
    adviser         which of them does, with its sentence from `reasons`
    instructions, sheet_text          a step and the sheet in the fitter's words
    job_verdict, curve_fits           what pages and reports show of the advice

`calibration` makes a master of a visit, `survey` ranks the dimensions to measure, and `provenance`
says in a sentence what they rest on.

Jobs of release 1.1.0 and `report --found` have stages instead of steps. They keep the verdicts
that they were signed with: see `stages`, `assessment`, `summary`, `verdict` and `moves`.
`changes` says what differs between two sets of settings.
"""
