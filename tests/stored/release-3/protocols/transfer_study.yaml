# A transfer study to plan from: a stated effect, a control group and planned contrasts.
#
# Training halves the threshold, and 40% of that gain in log threshold reaches a second task. Being
# tested helps a little too, which only the control group can show. All of this is built in: put
# your own expectations in its place, and `psychsim power` says how many people to recruit.
name: transfer_study
seed: 1
subjects: 24                # recruited for each group
actor:
  kind: parametric
  threshold: {distribution: lognormal, median: 0.1, sigma: 0.3}
  improvement: {distribution: lognormal, median: 2, sigma: 0.2}
  transfer: 0.4
  retest: 1.1               # the ratio gained by having been tested once
  overnight: 0.3            # the share of each day's gain that shows only after a night
  time_constant: 300        # trials, so that learning is complete by the posttest
critic: dual                # every trial counts in full
daily_variation: 0.1
lapse: 0.02
reaction_time: typical
confidence: {points: 4}     # typical too, on a scale of four ratings
habits: typical
dropout: 0.03               # before each session after the first
timing: {trial: 1.5, break: 30, self_paced: true}

tasks:
  trained: {kind: generic, max: 1, units: contrast}
  untrained: {kind: generic, max: 1, units: contrast}

groups:
  training:
    sessions:
      - &pretest            # "&" names a part, and "*" below reuses it
        phases:
          - &test
            name: pretest
            blocks: 4       # two for each task
            trials: 80
            counterbalance: true
            learning: false
            procedure: &staircase {kind: staircase, start: 0.25, steps: [3, 2], step_type: db}
      - repeat: 4
        phases:
          - {name: train, tasks: [trained], blocks: 5, trials: 80, procedure: *staircase}
      - &posttest
        day: 6
        phases:
          - {<<: *test, name: posttest}
  control:                  # the same tests on the same days, with no training
    sessions: [*pretest, *posttest]

analysis:                   # each condition is the change from the pretest to the posttest
  conditions:
    trained task: {group: training, tasks: [trained]}
    untrained task: {group: training, tasks: [untrained]}
    trained task in controls: {group: control, tasks: [trained]}
    untrained task in controls: {group: control, tasks: [untrained]}
  contrasts:                # the groups are randomised, so they can be adjusted for the pretest
    learning: {of: trained task, shows: more, against: trained task in controls, adjust: [baseline]}
    transfer: {of: untrained task, shows: more, against: untrained task in controls, adjust: [baseline]}
    specificity: {of: trained task, shows: more, against: untrained task}
