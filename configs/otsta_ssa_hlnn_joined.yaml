# The two experiments of Wang, Zhang and Ma 2020 on days that are joined end to end, as in the
# paper. Lags and SSA reach across the seams. otsta_ssa_hlnn.yaml has unbroken periods, and lists
# the other differences from the paper.
# - Experiment I takes the 5th, 15th and 25th of each month, and tests on the last 384 rows.
# - Experiment II trains on days 1 to 8 of four months, and tests on their days 9 and 10. The paper
#   takes both from one year. We test in the next, so that no model learns from later days.
#   Our embedding stays 36, where the paper has 40.
seed: 1

repeats: 3
dataset: la_haute_borne
split:
  test: 384
horizons: [1, 3, 6, 12]

inputs:
  lags: 6
decomposition: {name: ssa, embedding: 36, rank: 4, strategy: per_component}
model: {name: hlnn, degree: 2}
optimizer: {name: otsta, population: 30, evaluations: 150000}
label: OTSTA-SSA-HLNN

compare:
  OTSTA-SSA-HLNN, summed: {model: {name: hlnn, combine: sum}}
  SSA-HLNN: {optimizer: none}
  SSA-HLNN, summed: {model: {name: hlnn, combine: sum}, optimizer: none}
  SSA-RBF: {model: rbf, optimizer: none}
  SSA-ELM: {model: elm, optimizer: none}
  SSA-SVR: {model: svr, optimizer: none}
  SSA-WNN: {model: wnn, optimizer: none}
  HLNN: {optimizer: none, decomposition: none}
cases:
  experiment I:
    dataset:
      days: [
        2014-01-05, 2014-01-15, 2014-01-25, 2014-02-05, 2014-02-15, 2014-02-25,
        2014-03-05, 2014-03-15, 2014-03-25, 2014-04-05, 2014-04-15, 2014-04-25,
        2014-05-05, 2014-05-15, 2014-05-25, 2014-06-05, 2014-06-15, 2014-06-25,
        2014-07-05, 2014-07-15, 2014-07-25, 2014-08-05, 2014-08-15, 2014-08-25,
        2014-09-05, 2014-09-15, 2014-09-25, 2014-10-05, 2014-10-15, 2014-10-25,
        2014-11-05, 2014-11-15, 2014-11-25, 2014-12-05, 2014-12-15, 2014-12-25,
      ]
  experiment II:
    dataset:
      days: [
        2014-01-01..2014-01-08, 2014-04-01..2014-04-08,
        2014-07-01..2014-07-08, 2014-10-01..2014-10-08,
        2015-01-09..2015-01-10, 2015-04-09..2015-04-10,
        2015-07-09..2015-07-10, 2015-10-09..2015-10-10,
      ]
    split: {test: 1152}
sweep:
  decomposition.protocol: [causal, whole_series]
