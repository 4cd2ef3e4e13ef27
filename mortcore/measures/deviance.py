"""How far expected deaths are from those observed."""

import numpy as np

from mortcore.arrays import Floats


def poisson_deviance(deaths: Floats, expected: Floats) -> Floats:
    """Each cell's Poisson deviance. A cell with no deaths counts too."""
    ratio = np.where(deaths > 0, deaths, 1) / np.maximum(expected, 1e-300)
    return np.maximum(2 * (deaths * np.log(ratio) - deaths + expected), 0)


def deviance_residuals(deaths: Floats, expected: Floats) -> Floats:
    """The root of each cell's deviance, positive where there are more deaths than expected."""
    return np.sign(deaths - expected) * np.sqrt(poisson_deviance(deaths, expected))
