# A true forecast of the whole farm, 10 minutes to 2 hours ahead, from its own recent power.
# Trained on 2014, tested on 2015.
dataset: la_haute_borne
split:
  test_start: 2015-01-01
horizons: [10min, 30min, 1h, 2h]

inputs:
  lags: 6
model: linear
