"""Finds the laws that a sample may have come from."""

import json
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ._compiled import compiled
from ._errors import HeadwaterWarning, InvalidArgumentError
from ._spec import unmasked


@dataclass(frozen=True, kw_only=True, repr=False)
class Fit:
    """One law at its best. `spec` can be drawn as it is."""

    spec: str
    law: str
    parameters: Mapping[str, float]
    standard_errors: Mapping[str, float | None]
    log_likelihood: float
    aic: float
    bic: float
    kolmogorov_smirnov: float
    anderson_darling: float
    p_value: float
    """Of `anderson_darling`, allowing for the estimates."""
    rejected: bool

    def __repr__(self) -> str:
        return f"Fit({self.spec!r}, aic={self.aic:.2f}, p_value={self.p_value:.2g})"


@dataclass(frozen=True, kw_only=True, repr=False)
class FitReport:
    """What `headwater fit --json` prints."""

    count: int
    kind: Literal["continuous", "counts"]
    resolution: float
    fits: tuple[Fit, ...]
    """The least AIC first."""
    skipped: Mapping[str, str]
    """Each law that was left out, and why."""
    warnings: tuple[str, ...]
    empirical: str | None
    """A spec of the sample itself, if every fit is rejected."""
    recommended: str
    """The `law` of the fit to draw from, or "empirical"."""
    spec: str
    """What to draw from: the recommended fit, or else the sample itself."""

    def __repr__(self) -> str:
        best = "".join(f"\n  {each!r}" for each in self.fits[:3])
        verdict = "all rejected" if self.empirical else f"{self.recommended} recommended"
        return f"<FitReport of {self.count} values, {len(self.fits)} fits, {verdict}{best}>"


def fit(
    sample: ArrayLike,
    *,
    kind: Literal["continuous", "counts"] | None = None,
    only: str | Iterable[str] = (),
) -> FitReport:
    """Fits each law that suits the sample by maximum likelihood. It needs the compiled part.

    Give the values in the order in which they were observed, so that autocorrelation and drift can
    show. Each of the report's warnings is also issued as a HeadwaterWarning.
    """
    given = unmasked("sample", sample)
    try:
        values = np.asarray(given)
        if values.dtype.kind not in "biufO" or values.ndim != 1:
            raise TypeError(f"got {values.dtype} of shape {values.shape}")
        values = np.require(values, np.float64, ["C", "A"])
    except (TypeError, ValueError, OverflowError) as error:
        raise InvalidArgumentError(f"sample: must be one row of numbers; {error}") from None
    laws = [only] if isinstance(only, str) else [str(law) for law in only]
    fields = json.loads(compiled().fit(values, str(kind or ""), laws))
    fields["fits"] = tuple(Fit(**each) for each in fields["fits"])
    fields["warnings"] = tuple(fields["warnings"])
    for warning in fields["warnings"]:
        warnings.warn(warning, HeadwaterWarning, stacklevel=2)
    return FitReport(**fields)
