# The field study: five published methods and today's usual rivals on 20 series from 9 sources.
# The data is not shipped, but for La Haute Borne. docs/explanation/field-study.md says where each
# file is published. It needs the extras 'deep' and 'pretrained'. With the files in FOLDER:
#
#   windcli run field_study --set folder=FOLDER
#   windcli leaderboard results/field_study
#
# Every setting and period was fixed before the study ran. The settings are those of the papers'
# own configs, and the defaults elsewhere. A series gives about 3,000 rows from the first whole
# month of its file, and the last fifth of them is the test.
# "As published" looks ahead: it decomposes the whole series, or reads the wind that is measured at
# the target time. Only the five turbines have that wind. The causal forms read six lags of power.
horizons: [1, 6]

inputs:
  lags: 6
model: auto
label: auto

compare:
  Linear: {model: linear}
  LightGBM: {model: lightgbm}
  Chronos-Bolt:
    model: {name: chronos, weights: amazon/chronos-bolt-tiny, context: 512, batch: 32}
    multistep: joint

  CEEMDAN-LSTM:
    decomposition: {name: ceemdan, modes: 5, trials: 50, strategy: per_component}
    model: lstm
    multistep: joint
  CEEMDAN-LSTM as published:
    decomposition:
      {name: ceemdan, modes: 5, trials: 50, strategy: per_component, protocol: whole_series}
    model: lstm
    multistep: joint

  # Wang and Niu 2023, at the paper's budget.
  ITSA-ELM:
    model: {name: elm, hidden: 20}
    optimizer: {name: itsa, population: 30, evaluations: 3000}
  ITSA-ELM as published:
    inputs: {lags: 0, concurrent: [wind_speed, wind_direction]}
    model: {name: elm, hidden: 20, weight_range: 1, ridge: 1.0e-6, fitness: train}
    optimizer: {name: itsa, population: 30, evaluations: 3000}

  # Zhang et al. 2024, at the paper's budget.
  TMOAVOA-VMD-LSSVM:
    inputs: {scaling: zscore}
    decomposition: {name: vmd, modes: 4, strategy: per_component}
    model: lssvm
    optimizer: {name: tmoavoa, population: 200, evaluations: 20000, point: weighted_sum}
  TMOAVOA-VMD-LSSVM as published:
    inputs: {scaling: zscore}
    decomposition: {name: vmd, modes: 4, strategy: per_component, protocol: whole_series}
    model: lssvm
    optimizer: {name: tmoavoa, population: 200, evaluations: 20000, point: weighted_sum}

  # Li et al. 2016.
  Corrected ELM:
    model: {name: elm, hidden: 3, weight_range: 1}
    correction: persistence
  Corrected ELM as published:
    inputs: {lags: 0, concurrent: [wind_speed]}
    model: {name: elm, hidden: 3, weight_range: 1}
    correction: persistence

  # Wang, Zhang and Ma 2020, which states no budget.
  OTSTA-SSA-HLNN:
    decomposition: {name: ssa, embedding: 36, rank: 4, strategy: per_component}
    model: {name: hlnn, degree: 2}
    optimizer: {name: otsta, population: 30, evaluations: 150000}
  OTSTA-SSA-HLNN as published:
    decomposition:
      {name: ssa, embedding: 36, rank: 4, strategy: per_component, protocol: whole_series}
    model: {name: hlnn, degree: 2}
    optimizer: {name: otsta, population: 30, evaluations: 150000}

  # Wang et al. 2019. It forecasts a band, and the middle of that band is scored.
  CCSO-LUBE:
    inputs: {lags: 4}
    model: {name: elm, hidden: 20, weight_range: 0.25}
    optimizer: {name: ccso, population: 100, evaluations: 30000}
    intervals: {name: lube, level: 0.9}
  CCSO-LUBE as published:
    inputs: {lags: 4, concurrent: [wind_speed, wind_direction]}
    model: {name: elm, hidden: 20, weight_range: 0.25}
    optimizer: {name: ccso, population: 100, evaluations: 30000}
    intervals: {name: lube, level: 0.9}

cases:
  La Haute Borne:
    source: ENGIE
    dataset: {name: la_haute_borne, series: each, start: 2014-01-01, end: 2014-01-22}
  Yalova:
    source: Yalova
    dataset:
      path: yalova_T1.csv
      power: LV ActivePower (kW)
      columns: {wind_speed: Wind Speed (m/s), wind_direction: Wind Direction (°)}
      capacity: 3600
      start: 2018-01-01
      end: 2018-01-22
  GEFCom2012:
    source: GEFCom2012
    lacks: [wind_speed, wind_direction]
    dataset:
      path: gefcom2012_power_to_2011-09.csv.xz
      id: farm
      where: {farm: [wp1, wp2, wp3, wp4]}
      series: each
      capacity: 1
      start: 2009-07-01
      end: 2009-11-03
  GEFCom2014:
    source: GEFCom2014
    lacks: [wind_speed, wind_direction]
    dataset:
      path: gefcom2014_wind_to_2013-06.csv.xz
      power: TARGETVAR
      id: ZONEID
      where: {ZONEID: [1, 2, 3, 4, 5]}
      series: each
      capacity: 1
      start: 2012-01-01
      end: 2012-05-05
  Germany onshore:
    source: SMARD
    lacks: [wind_speed, wind_direction]
    dataset:
      path: smard_2022_2024_hourly.csv
      power: Wind Onshore [MWh] Berechnete Auflösungen
      timezone: Europe/Berlin
      start: 2022-01-01
      end: 2022-05-06
  Germany offshore:
    source: SMARD
    lacks: [wind_speed, wind_direction]
    dataset:
      path: smard_2022_2024_hourly.csv
      power: Wind Offshore [MWh] Berechnete Auflösungen
      timezone: Europe/Berlin
      start: 2022-01-01
      end: 2022-05-06
  Poland:
    source: ENTSO-E
    lacks: [wind_speed, wind_direction]
    dataset:
      path: entsoe_generation_2019.csv
      power: Wind Onshore  - Actual Aggregated [MW]
      start: 2019-01-01
      end: 2019-05-06
  Ireland:
    source: EirGrid
    lacks: [wind_speed, wind_direction]
    dataset: {path: eirgrid_roi_2023_noheader.csv, start: 2023-01-01, end: 2023-02-01}
  50Hertz:
    source: 50Hertz
    lacks: [wind_speed, wind_direction]
    dataset: {path: 50hertz_wide_96cols.csv, start: 2019-09-01, end: 2019-10-02}
  DK2 offshore:
    source: Energinet
    lacks: [wind_speed, wind_direction]
    dataset:
      path: dk2_offshore_2020_to_08.csv
      power: power
      capacity: 423
      start: 2020-01-01
      end: 2020-05-05
