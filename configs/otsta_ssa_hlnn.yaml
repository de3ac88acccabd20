# The OTSTA-SSA-HLNN study (Wang, Zhang and Ma 2020): Laguerre networks and four other models, with
# and without singular spectrum analysis. Those with it run twice: causally, and on one
# decomposition of the whole series as the paper does, which looks ahead. --set sweep=none keeps
# only the true forecasts. The paper's MAE and RMSE are the columns mape and rmspe.
# It differs from the paper in these ways:
# - The data is La Haute Borne; the paper's is not public.
# - Its two experiments join days from all seasons, as otsta_ssa_hlnn_joined.yaml does. Here `long`
#   takes 36 days in a row, and four months are four cases, all with an embedding of 36.
# - Each lag has its own polynomials. "summed" is the network as printed, which adds the lags first.
# - The noise component is forecast too. "trend only" drops it, as the paper's Step 4 can be read.
# - The paper states no rank, degree, weight range or budget, and no settings of the other models.
#   These are ours. The weights are searched within 1; a "wide box" holds the least-squares weights.
seed: 1

repeats: 3
dataset: la_haute_borne
split:
  test: 2d
horizons: [1, 3, 6, 12]

inputs:
  lags: 6
decomposition: {name: ssa, embedding: 36, rank: 4, strategy: per_component}
model: {name: hlnn, degree: 2}
optimizer: {name: otsta, population: 30, evaluations: 150000}
label: OTSTA-SSA-HLNN

compare:
  OTSTA-SSA-HLNN, 3 lags: {inputs: {lags: 3}}
  OTSTA-SSA-HLNN, 9 lags: {inputs: {lags: 9}}
  OTSTA-SSA-HLNN, 12 lags: {inputs: {lags: 12}}
  STA-SSA-HLNN: {optimizer: sta}
  SSA-HLNN: {optimizer: none}
  SSA-LNN: {model: lnn, optimizer: none}
  SSA-RBF: {model: rbf, optimizer: none}
  SSA-ELM: {model: elm, optimizer: none}
  SSA-SVR: {model: svr, optimizer: none}
  SSA-WNN: {model: wnn, optimizer: none}
  HLNN: {optimizer: none, decomposition: none}
  LNN: {model: lnn, optimizer: none, decomposition: none}
  RBF: {model: rbf, optimizer: none, decomposition: none}
  ELM: {model: elm, optimizer: none, decomposition: none}
  SVR: {model: svr, optimizer: none, decomposition: none}
  WNN: {model: wnn, optimizer: none, decomposition: none}
  HLNN, summed: {model: {name: hlnn, combine: sum}, optimizer: none, decomposition: none}
  SSA-HLNN, summed: {model: {name: hlnn, combine: sum}, optimizer: none}
  OTSTA-SSA-HLNN, summed: {model: {name: hlnn, combine: sum}}
  OTSTA-SSA-HLNN, summed, wide box: {model: {name: hlnn, combine: sum, weight_range: fitted}}
  OTSTA-SSA-HLNN, wide box: {model: {name: hlnn, weight_range: fitted}}
  STA-SSA-HLNN, wide box: {model: {name: hlnn, weight_range: fitted}, optimizer: sta}
  SSA-HLNN, trend only: {decomposition: {name: ssa, noise: drop}, optimizer: none}
  OTSTA-SSA-HLNN, trend only: {decomposition: {name: ssa, noise: drop}}
cases:
  long: {dataset: {start: 2014-01-01, end: 2014-02-06}, split: {test: 384}}
  january: {dataset: {start: 2015-01-01, end: 2015-01-11}}
  april: {dataset: {start: 2015-04-01, end: 2015-04-11}}
  july: {dataset: {start: 2015-07-01, end: 2015-07-11}}
  october: {dataset: {start: 2015-10-01, end: 2015-10-11}}
sweep:
  decomposition.protocol: [causal, whole_series]
