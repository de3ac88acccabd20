# CEEMDAN-EWT-LSTM (Karijadi, Chou and Dewabharata 2023): EWT takes the fastest of three bands out
# of CEEMDAN's first component, and one LSTM forecasts each component. It runs causally, and as
# published, on one decomposition of the whole month, which looks ahead. Needs the extra 'deep'.
# The turbine, the split, the lags and the training are those of the authors' public code.
# It differs from that code in these ways:
# - The month is January 2015. Theirs is in 2017, which the bundled data lacks.
# - Their CEEMDAN is PyEMD's, which finds its own number of modes. Here a month has 9 modes, and a
#   causal window of 256 rows has 5.
# - Their EWT is ewtpy's, whose bands do not quite add up to the signal. These do.
# - They scale the test rows by the test's own mean and deviation. Here training sets the scale.
# - windcli's LSTM also reads the changes from lag to lag, and forecasts the departure from a line
#   on the last value.
dataset: {name: la_haute_borne, series: R80711, start: 2015-01-01, end: 2015-02-01}
split:
  test: 0.2
horizons: [1]

inputs:
  lags: 6
decomposition:
  name: ceemdan
  modes: 5
  noise: 0.05
  then: {name: ewt, modes: 3, of: [1], drop: [3], rejoin: true}
  strategy: per_component
model:
  name: lstm
  hidden: 128
  epochs: 100
  batch: 64
  learning_rate: 0.001
  weight_decay: 0
  validation: 0
label: CEEMDAN-EWT-LSTM causal

compare:
  CEEMDAN-EWT-LSTM as published: {decomposition: {protocol: whole_series, modes: 9}}
  CEEMDAN-LSTM as published: {decomposition: {protocol: whole_series, modes: 9, then: none}}
  LSTM: {decomposition: none}
