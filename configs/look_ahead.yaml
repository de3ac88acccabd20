# What a decomposition gains by seeing the future. The same linear model forecasts the farm from
# components of the whole record, as papers often do, and from components of the past alone.
# Trained on 2014, tested on 2015. 'windcli audit look_ahead' shows which methods leak.
dataset: la_haute_borne
split:
  test_start: 2015-01-01
horizons: [1, 3, 6, 12]

inputs:
  lags: 6
decomposition: {name: vmd, modes: 5, window: 256, protocol: causal}
model: linear
label: VMD causal

compare:
  VMD whole series: {decomposition: {protocol: whole_series}}
  SSA causal: {decomposition: {name: ssa}}
  SSA whole series: {decomposition: {name: ssa, protocol: whole_series}}
  Linear: {decomposition: none}
