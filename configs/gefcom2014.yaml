# The wind track of the Global Energy Forecasting Competition 2014 (Hong et al. 2016): ten zones,
# 99 quantiles for each hour of a month, from that month's weather forecasts and all earlier data.
# No power from the month is known. The score is the mean of `pinball` over the zones.
#
# The data is not shipped. It is published as the appendix of Hong et al., "Probabilistic energy
# forecasting: Global Energy Forecasting Competition 2014 and beyond", International Journal of
# Forecasting 32(3), doi:10.1016/j.ijforecast.2016.02.001. Stack the zones' files, with the columns
# ZONEID, TIMESTAMP, TARGETVAR, U10, V10, U100 and V100, and run every month to the file's end:
#
#   windcli run gefcom2014 --set dataset.path=FILE --set split.test_start='2013-01-01 01:00'
repeats: 2
dataset:
  path: gefcom2014_wind.csv
  time: TIMESTAMP
  power: TARGETVAR
  id: ZONEID
  series: each
  capacity: 1
split:
  test_start: 2013-01-01 01:00
  refit: 1mo
  origins: refit

inputs:
  lags: 0
  future: [U10, V10, U100, V100]
model: auto
quantiles: 99
