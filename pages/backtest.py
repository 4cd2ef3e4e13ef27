"""Forecast the past from earlier years alone, and see how each model and its fans held."""

from pages.parts import backtest_setup, backtest_tabs, frame

frame.enter(
    "Backtest", "Stand in a past year, forecast from the data known then, and compare with what happened."
)
if backtest := backtest_setup.show():
    backtest_tabs.show(backtest)
