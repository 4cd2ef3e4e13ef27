"""Compare models: their forecasts, how they fit the past, and what is inside each."""

from pages.parts import frame, models_choice, models_tabs

frame.enter("Models", "See how much the forecast depends on the choice of model.")
results, sex = models_choice.show()
models_tabs.show(results, sex)
