# The wind track of the Global Energy Forecasting Competition 2012: seven farms, and from 2011 on,
# every 84 hours, a forecast of the next 48 from the weather runs issued by then. The score is the
# RMSE over all farms and hours. Every setting was chosen on data before 2011.
#
# The data is not shipped. It is published with Hong, Pinson and Fan, "Global Energy Forecasting
# Competition 2012", International Journal of Forecasting 30(2), doi:10.1016/j.ijforecast.2013.07.001.
# Stack the farms: power as date, farm, power, and weather as date, hors, farm, u, v. Then:
#
#   windcli run gefcom2012 --set dataset.path=POWER --set dataset.weather.path=WEATHER
repeats: 2
dataset:
  path: gefcom2012_power.csv
  time: date
  power: power
  id: farm
  series: each
  capacity: 1
  weather:
    path: gefcom2012_weather.csv
    issued: date
    lead: hors
    id: farm
split:
  test_start: 2011-01-01 01:00
  refit: 3mo
schedule:
  every: 84h
horizons: 1..48

inputs:
  future: [u, v]
model: auto
quantiles: [0.1, 0.5, 0.9]
