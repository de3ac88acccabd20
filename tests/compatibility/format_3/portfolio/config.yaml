name: c
seed: 1
repeats: 1
dataset:
  path: [../farm.csv]
  time: []
  stamps: end
  id: turbine
  where: {}
  columns: {}
  timezone: Europe/Paris
  time_format: null
  encoding: null
  separator: null
  decimal: null
  missing: []
  sheet: null
  name: null
  power: null
  available: null
  exclude: null
  capacity: 2000.0
  unit: kW
  cut_out: null
  series: [each]
  totals:
    both: [all]
  start: null
  end: null
  days: []
  step: null
  resample: null
  max_gap: 3
  weather:
    path: [../weather.csv]
    time: []
    stamps: null
    id: null
    where: {}
    columns: {}
    timezone: null
    time_format: null
    encoding: null
    separator: null
    decimal: null
    missing: []
    sheet: null
    name: null
    delay: null
    issued: null
    lead: null
  clean:
    rules: []
    test: false
    wind_speed: null
    stoppage_speed: 5.0
    calm_speed: 1.0
    stuck_steps: 6
    outlier_deviations: 5.0
split:
  test: 3d
  test_start: null
  refit: null
  window: null
  origins: every
horizons: null
schedule:
  at: ['09:00']
  every: null
  target: rest_of_day
  delay: null
source: null
lacks: []
global: true
inputs:
  lags: 3
  past: []
  past_lags: 1
  future: [u, v]
  concurrent: []
  features: null
  scaling: minmax
decomposition: null
model:
  name: linear
  ridge: 0.001
optimizer: null
correction: null
intervals: null
quantiles: [0.1, 0.9]
multistep: null
search: null
fallback: [{name: climatology}]
costs:
  surplus: 10.0
  shortfall: 90.0
scenarios: 5
label: null
reference: null
ablation: false
mape_floor: 0.05
compare: {}
cases: {}
sweep: {}
