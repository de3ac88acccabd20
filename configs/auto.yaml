# The best true forecast of the whole farm, 10 minutes to 2 hours ahead, with no tuning.
# `auto` finds its own inputs: the power, wind and temperature up to the origin, turbine by turbine.
# Trained on 2014, tested on 2015. Add `quantiles: [0.05, 0.5, 0.95]` for a band.
repeats: 3
dataset: la_haute_borne
split:
  test_start: 2015-01-01
horizons: [10min, 30min, 1h, 2h]

model: auto

compare:
  Linear: {model: linear}
