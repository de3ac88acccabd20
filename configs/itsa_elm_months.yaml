# The ITSA-ELM study of itsa_elm.yaml in every month of 2015, since two test days settle little.
# Days 1 to 7 train, and day 8 is tested. Wind speed and direction are measured at the target time,
# so this fits a power curve and forecasts nothing.
seed: 1
repeats: 10

dataset:
  name: la_haute_borne
  series: R80711
  start: 2015-01-01
  end: 2015-01-09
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
  january: {}
  february: {dataset: {start: 2015-02-01, end: 2015-02-09}}
  march: {dataset: {start: 2015-03-01, end: 2015-03-09}}
  april: {dataset: {start: 2015-04-01, end: 2015-04-09}}
  may: {dataset: {start: 2015-05-01, end: 2015-05-09}}
  june: {dataset: {start: 2015-06-01, end: 2015-06-09}}
  july: {dataset: {start: 2015-07-01, end: 2015-07-09}}
  august: {dataset: {start: 2015-08-01, end: 2015-08-09}}
  september: {dataset: {start: 2015-09-01, end: 2015-09-09}}
  october: {dataset: {start: 2015-10-01, end: 2015-10-09}}
  november: {dataset: {start: 2015-11-01, end: 2015-11-09}}
  december: {dataset: {start: 2015-12-01, end: 2015-12-09}}
