# The TMOAVOA-VMD-LSSVM study (Zhang, Wei, Yan and Ma 2024): the 15 methods of its Table 7, in
# four seasons. The six with VMD run twice: causally, and on one decomposition of the whole
# series as the paper does, which looks ahead. --set sweep=none keeps only the true forecasts.
# Populations and budgets are the paper's. It differs from the paper in these ways:
# - The data is La Haute Borne every 10 minutes; the paper's 15-minute data is not public.
# - The dates, the 6 lags and VMD's alpha are ours. Of the paper's weather inputs, this farm has
#   wind speed, direction and temperature.
# - Z-scores come from the training rows alone, and gaps are skipped, not filled with zeros.
# - Candidates are scored on the last quarter of the training rows, by a fit on 200 centres.
# - The point of the front is the best compromise of the two objectives, each scaled to the front.
#   "Eq. 21" takes the paper's weighted sum instead, with equal weights since it states none.
#   "MAE first" gives the MAE 99% of the weight.
# "joint" gives all components to one model. The paper fits one for each, and adds them up.
# Autumn trains on a calm month and tests on a windy one, so there the models must extrapolate.
seed: 1

repeats: 3
dataset: la_haute_borne
split:
  test: 2600                  # of 6,502 rows
horizons: [1]

inputs:
  lags: 6
  past: [wind_speed, wind_direction, temperature]
  scaling: zscore
decomposition: {name: vmd, modes: 4, strategy: per_component}
model: lssvm
optimizer: {name: tmoavoa, population: 200, evaluations: 20000}
label: TMOAVOA-VMD-LSSVM      # the paper's TMOALSSVM

compare:
  BP:
    model: {name: bp, hidden: 128, learning_rate: 0.01, steps: 1000}
    decomposition: none
    optimizer: none
  RBF:
    model: {name: rbf, hidden: 128}
    decomposition: none
    optimizer: none
  LSSVM:
    model: {gamma: 10, sigma2: 1000}
    decomposition: none
    optimizer: none
  Sparrow-LSSVM:              # SLSSVM
    optimizer: {name: sparrow, population: 50, evaluations: 5000}
    decomposition: none
  Chameleon-LSSVM:            # CLSSVM
    optimizer: {name: chameleon, population: 50, evaluations: 5000}
    decomposition: none
  AVOA-LSSVM:                 # ALSSVM
    optimizer: {name: avoa, population: 50, evaluations: 5000}
    decomposition: none
  TLBO-LSSVM:                 # TBLSSVM
    optimizer: {name: tlbo, population: 50, evaluations: 5000}
    decomposition: none
  Logistic-Sparrow-LSSVM:     # LSLSSVM
    optimizer: {name: sparrow_logistic, population: 50, evaluations: 5000}
    decomposition: none
  TAVOA-LSSVM:                # TALSSVM
    optimizer: {name: tavoa, population: 50, evaluations: 5000}
    decomposition: none
  VMD-LSSVM:                  # VLSSVM
    model: {gamma: 10, sigma2: 1000}
    optimizer: none
  AVOA-VMD-LSSVM:             # VALSSVM
    optimizer: {name: avoa, population: 50, evaluations: 5000}
  MOSSA-VMD-LSSVM: {optimizer: mossa}       # MOSLSSVM
  MNCSA-VMD-LSSVM: {optimizer: mncsa}       # MNCLSSVM
  MOAVOA-VMD-LSSVM: {optimizer: moavoa}     # MOALSSVM
  TMOAVOA-VMD-LSSVM, Eq. 21: {optimizer: {name: tmoavoa, point: weighted_sum}}
  MOSSA-VMD-LSSVM, Eq. 21: {optimizer: {name: mossa, point: weighted_sum}}
  MNCSA-VMD-LSSVM, Eq. 21: {optimizer: {name: mncsa, point: weighted_sum}}
  MOAVOA-VMD-LSSVM, Eq. 21: {optimizer: {name: moavoa, point: weighted_sum}}
  TMOAVOA-VMD-LSSVM, Eq. 21, MAE first:
    optimizer: {name: tmoavoa, point: weighted_sum, error_weight: 0.99}
  TMOAVOA-VMD-LSSVM, joint: {decomposition: {name: vmd, strategy: joint}}
  TMOAVOA-VMD-LSSVM, joint, Eq. 21:
    decomposition: {name: vmd, strategy: joint}
    optimizer: {name: tmoavoa, point: weighted_sum}
cases:
  spring: {dataset: {start: 2014-03-01, end: 2014-04-15 03:40}}
  summer: {dataset: {start: 2014-06-01, end: 2014-07-16 03:40}}
  autumn: {dataset: {start: 2014-09-01, end: 2014-10-16 03:40}}
  winter: {dataset: {start: 2014-12-01, end: 2015-01-15 03:40}}
sweep:
  decomposition.protocol: [causal, whole_series]
