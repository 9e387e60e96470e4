"""The statistics beneath a fit and a diagnosis. No sentence for users is written here.

A *hypothesis* says which settings are off, and how each gauge was mounted. Hypotheses are ranked by
Bayes' rule: the prior probability of each, times the marginal likelihood of the readings under it.

The data:
    observations     one gauge's rows as a bounded number of points
    residuals        rounding noise, plain outliers, and turns folded into one
    trials           the machine's curves at many nearby settings
The model:
    hypothesis       a hypothesis, and the kinds of term that have weights in it
    priors           the usual size of every error
    error_model      the readings that a hypothesis predicts; the terms of the settings
    gauge_errors     the terms of one gauge: handwheel, gain, play, noise
    play_lag         how far a part with play lags behind its drive
One hypothesis:
    evidence         its marginal likelihood and posterior, with the model linearised
    refinement       Gauss-Newton steps from there, with the true model
    goodness_of_fit  whether it explains the readings at all
All hypotheses:
    scan             a rough look for where to start
    ranking          their prior probabilities, and the probability of each fault
    search           which of them are tried. Start here, at `rank_hypotheses`
    detectability    how small an error the readings can show
"""
