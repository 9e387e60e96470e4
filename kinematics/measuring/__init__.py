"""What the fitter is told about gauge readings. The statistics beneath it are in `inference/`.

Start reading at `diagnose`, in `diagnosis`, and go on to `verdict`. These words recur:

    fitter      the mechanic who sets the machine up; not the code that fits a curve
    adjustment  a setting that the fitter can change, with a screw or a clamp
    built       of a dimension: fixed when the part was made, so that only a new part changes it
    channel     one motion of the machine that a gauge can follow, such as the needle's height
    reference   readings of the same machine from an earlier visit; the built errors cancel out

Three questions can be asked. Each has a function, and a result that puts itself into words:

    comparison  `compare`: do the readings agree with the model?    comparison_result
    fit         `fit`: what values do these chosen settings have?   fit_result, fit_warnings
    diagnosis   `diagnose`: which adjustment is off, if any?        diagnosis_result

The steps of a diagnosis:
    inputs      checks the readings, and makes the error model
    verdict     the rules that choose the verdict, each with its reason
    next_steps  what to do when no screw can be named
    candidates  the table of the other explanations
Also:
    estimates   one setting's value and interval, and the move to make
    play        the play at the gauge, and the joints that it can come from
    plan        before measuring: what a gauge on each part will show
    example     made-up readings to try it on
"""
