name: sample
seed: 1
repeats: 2
dataset:
  path: []
  time: []
  id: null
  columns: {}
  timezone: null
  time_format: null
  encoding: null
  separator: null
  decimal: null
  missing: []
  sheet: null
  name: la_haute_borne
  power: null
  capacity: null
  unit: null
  series: [R80711]
  start: '2015-01-01'
  end: '2015-01-06'
  step: null
  resample: null
  max_gap: 3
  weather: null
  clean:
    rules: [out_of_range, stuck, stoppage, power_without_wind, curve_outlier]
    test: false
    wind_speed: null
    stoppage_speed: 5.0
    calm_speed: 1.0
    stuck_steps: 6
    outlier_deviations: 5.0
split:
  test: 24
  test_start: null
  refit: null
  window: null
  origins: every
horizons: [1, 3]
inputs:
  lags: 3
  past: []
  past_lags: 1
  future: []
  concurrent: []
  features: null
  scaling: minmax
decomposition: null
model:
  name: elm
  hidden: 4
  ridge: 0.001
  weight_range: null
  fitness: validation
  folds: 5
optimizer:
  name: tsa
  population: 6
  evaluations: 18
  min_speed: 1.0
  max_speed: 4.0
correction: null
intervals: null
quantiles: []
label: Tuned
mape_floor: 0.05
compare:
  Band:
    intervals:
      name: lube
      level: 0.9
      pird_weight: 0.3
      steepness: 50.0
  Front:
    optimizer:
      name: moavoa
      population: 6
      evaluations: 18
      archive: null
      crossover: 0.9
      mutation: 0.03
      distribution_index: 20.0
      follow_best: 0.8
      explore: 0.6
      compete: 0.6
      gather: 0.4
      disturbance: 2.5
      levy_exponent: 1.5
  Leak:
    decomposition:
      name: ssa
      window: 256
      protocol: whole_series
      strategy: joint
      embedding: 36
      rank: 4
    model:
      name: linear
      ridge: 0.001
    optimizer: null
    quantiles: [0.25, 0.5, 0.75]
cases: {}
sweep:
  model.hidden: [3, 5]
