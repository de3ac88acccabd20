# CEEMDAN-LSTM, the field's most common hybrid: one LSTM for each component, and their sum.
# It runs causally, with a decomposition of the trailing window at each of a year's origins, and as
# it is usually published, on one decomposition of the whole series, which looks ahead.
# "joint" gives all causal components to one LSTM. Needs the extra 'deep'.
# Nothing is tuned: the settings are the defaults, but for 50 trials, which halve the time.
repeats: 3
dataset: {name: la_haute_borne, start: 2014-01-01, end: 2014-12-31}
split:
  test_start: 2014-10-01
horizons: [1, 3, 6, 12]
multistep: joint

inputs:
  lags: 6
decomposition: {name: ceemdan, modes: 5, trials: 50, strategy: per_component}
model: lstm
label: CEEMDAN-LSTM causal

compare:
  CEEMDAN-LSTM whole series: {decomposition: {protocol: whole_series}}
  CEEMDAN-LSTM causal, joint: {decomposition: {strategy: joint}}
  LSTM: {decomposition: none}
  Linear: {decomposition: none, model: linear, multistep: direct}
