"""Warnings about a projection that has left the range of the plausible."""

from mortcore.measures.life_table import exact_ages
from mortcore.scenario.alert import Alert
from mortcore.scenario.result import Result


def guardrails(result: Result) -> list[Alert]:
    """What is implausible on the central path."""
    alerts = []
    for s, sex in enumerate(result.data.sexes):
        for age in exact_ages(result.data.ages)[:1]:
            (expectancy,) = result.expectancy_of(result.central, sex, [age])
            if expectancy[-1] < expectancy[0] - 2:
                rise = (result.central[s, ..., -1] - result.central[s, ..., 0]) @ result.fit.data.exposure[
                    s, :, -1
                ]
                alerts.append(
                    Alert(
                        f"Life expectancy ({sex}) falls from {expectancy[0]:.1f} to {expectancy[-1]:.1f}, mostly "
                        f"through {result.data.causes[rise.argmax()]}. Set a target for it or shorten the horizon."
                    )
                )
    return alerts
