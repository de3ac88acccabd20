# The ITSA-ELM study: an ELM tuned by the improved tunicate swarm algorithm, on La Haute Borne.
# It differs from the paper in the year (2015 for 2017), and in scoring candidates on validation
# blocks; --set model.fitness=train scores them on the training rows, as the paper does.
# Wind speed and direction are measured at the target time, so this fits a power curve and
# forecasts nothing.
seed: 1
repeats: 10

dataset:
  name: la_haute_borne
  series: R80711
  start: 2015-05-01
  end: 2015-05-09
split:
  test: 1d
horizons: [1]

inputs:
  lags: 0
  concurrent: [wind_speed, wind_direction]
model: {name: elm, hidden: 20}
optimizer: {name: itsa, population: 30, evaluations: 3000}
label: ITSA-ELM

compare:
  ELM: {optimizer: none}
  KELM: {model: kelm, optimizer: none}
  Sparrow-ELM: {optimizer: sparrow}
  TSA-ELM: {optimizer: tsa}
cases:
  may: {}
  december: {dataset: {start: 2015-12-01, end: 2015-12-09}}
