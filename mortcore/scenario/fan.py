"""A projected quantity with its uncertainty."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortcore.arrays import Floats

PERCENTILES = (0.5, 2.5, 10, 25, 75, 90, 97.5, 99.5)
PERCENTILE_COLUMNS = tuple(f"p{level:g}" for level in PERCENTILES)


@dataclass(frozen=True)
class Fan:
    """`baseline` and `central` are (year), and `percentiles` is (percentile, year), from the jump-off year on."""

    years: tuple[int, ...]
    baseline: Floats
    central: Floats
    percentiles: Floats

    def percentile(self, level: float) -> Floats:
        """(year), for one of PERCENTILES."""
        return self.percentiles[PERCENTILES.index(level)]

    def table(self) -> pd.DataFrame:
        """A row a year: baseline, central and p0.5 to p99.5."""
        columns = {"baseline": self.baseline, "central": self.central}
        columns |= dict(zip(PERCENTILE_COLUMNS, self.percentiles, strict=True))
        return pd.DataFrame(columns, index=pd.Index(self.years, name="year"))


def percentiles_of(paths: Floats) -> Floats:
    """(percentile, ...) from (..., path), interpolated as NumPy's are; one sort is quicker than its selection."""
    ordered = np.sort(paths, axis=-1)
    position = np.array(PERCENTILES) / 100 * (paths.shape[-1] - 1)
    below = position.astype(int)
    low, high = ordered[..., below].astype(float), ordered[..., below + 1].astype(float)
    return np.moveaxis(low + (high - low) * (position - below), -1, 0)
