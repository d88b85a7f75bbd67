name: stored
seed: 1
subjects: 2
actor:
  kind: feedforward
  forgetting: 0.0
  learning_rate: 0.002
  noise: 10.0
  inputs: 5
  slopes: {}
  weight_bound: 1000.0
  winner_takes_all: true
  balance: 5.0
  population: 1
  normalization: none
  output: linear
critic:
  kind: uncertainty
  window: 50
  mode: online
  switch_block: 30
  history: 3
  sequence_rate: 0.2
  surprise_window: 4.0
  separation_rate: 0.016
  separation_start: -13.0
  separation_sd: 3.5
  tolerance: 0.001
lapse:
  distribution: uniform
  low: 0.0
  high: 0.05
probe: 20
timing:
  trial: 2.0
  break: 30.0
tasks:
  dots:
    kind: motion
    level: 0.25
    direction: 0.0
    dots: 40
sessions:
- day: null
  repeat: 2
  phases:
  - name: train
    tasks: null
    order: blocked
    blocks: 1
    trials: 20
    procedure:
      kind: staircase
      restart: phase
      start: null
      down: 3
      up: 1
      steps:
      - 2.0
      step_type: db
      up_factor: 1.0
      initial_rule: true
      min: null
      max: null
    feedback: 1.0
    false_feedback: 0.0
    learning: true
    right_share: 0.5
    weights: null
    switch_every: null
    counterbalance: false
groups:
  a: {}
  b:
    actor:
      kind: mt_averaging
      forgetting: 0.0
      units: 8
      tuning: gaussian
      tuning_width: null
      reward_weight: 0.0
      rule: exposure
      learning_rate: 0.02
      response_threshold: 10.0
      rule_width: 35.9
      weight_bound: 10.0
      noise: 20.0
      window: null
    critic:
      kind: dual
      window: 50
