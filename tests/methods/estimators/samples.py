"""Data for the estimators' tests."""

import numpy as np

from reportgen.methods.estimators.batch import Batch

# In R (4.2.2, survival 3.5-3):
#   i <- 1:60; z <- i %% 2; x <- (7 * i) %% 11; u <- as.numeric(i %% 4 < 2); s <- i %% 3
#   t <- 1 + (((13 * i^2 + 5 * i) %% 23) * (14 - x)) %/% (12 + 3 * z); e <- i %% 5 != 0 & i %% 7 != 0
_I = np.arange(1, 61)
TREATED = _I % 2
COVARIATES = np.column_stack([7 * _I % 11, _I % 4 < 2])
STRATA = _I % 3
TIME = 1 + (13 * _I**2 + 5 * _I) % 23 * (14 - COVARIATES[:, 0]) // (12 + 3 * TREATED)
EVENT = (_I % 5 != 0) & (_I % 7 != 0)


def tied(adjusted=False, stratified=False):
    return Batch.of_subjects(TIME, EVENT, TREATED, COVARIATES if adjusted else None, STRATA if stratified else None)


def drawn(seed, size, covariates=0):
    """Untied times with proportional odds, their events, the arms and the covariates."""
    random = np.random.default_rng(seed)
    treated, values = np.arange(size) % 2, random.normal(size=(size, covariates))
    time = np.exp(random.logistic(size=size) - 0.5 * treated - 0.7 * values.sum(axis=1))
    censoring = random.exponential(6, size)
    return np.minimum(time, censoring), time < censoring, treated, values


def only(fit):
    """The estimate and standard error of a batch's one data set."""
    return fit.estimate.item(), fit.standard_error.item()
