"""The account of a table's rows and columns."""

from ....results.observed.data import CovariateUse, DataAccount, RowsLeftOut
from ....spec import SubjectTable
from ....spec.models.endpoints import EndpointSpec


def account_of(endpoint: EndpointSpec, number: int, subjects: SubjectTable) -> DataAccount:
    account, observed = subjects.account, endpoint.observed[number]
    assert account is not None
    return DataAccount(
        **{name: value for name, value in vars(account).items() if name != "left_out"},
        left_out=tuple(RowsLeftOut(**vars(each)) for each in account.left_out),
        file=observed.file or "",
        rows_analysed=len(subjects.time),
        strata=None if subjects.strata is None else int(subjects.strata.max()) + 1,
        covariates=tuple(_use(name, observed.column_of(name), subjects) for name in endpoint.covariates),
    )


def _use(name: str, column: str, subjects: SubjectTable) -> CovariateUse:
    covariate = next((each for each in subjects.adjusted_for if each.name == name), None)
    if covariate is None:
        return CovariateUse(name, column, "strata")
    if covariate.levels is not None:
        return CovariateUse(name, covariate.column, "factor", covariate.levels)
    ends = float(covariate.values.min()), float(covariate.values.max())
    return CovariateUse(name, covariate.column, "slope", range=ends)
