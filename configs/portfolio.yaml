# The four bundled turbines as a portfolio: one model for all of them, and a total that adds up.
# A forecast is issued every six hours for the next six. Trained on 2014, tested on early 2015.
dataset:
  name: la_haute_borne
  stamps: start
  resample: 1h
  end: 2015-04-01
  series: each
  totals: {farm: all}
split:
  test_start: 2015-01-01
schedule: {every: 6h}
horizons: 1h..6h
repeats: 2

model: auto
global: true
quantiles: [0.1, 0.5, 0.9]
scenarios: 100
