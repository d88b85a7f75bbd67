# The roving effect at human scale: blocked training lowers thresholds by a third, and roved does not.
#
# Both groups train on 1,120 trials of each of two bisection tasks, between two tests. `acuity` and
# `learning_rate` are tuned, so that thresholds and gains are of the size that people show. The
# difference between the groups is built in to the critic.
name: human_roving
seed: 1
subjects: 30                # per group
actor:                      # how subjects see and learn (Higgins & Herzog 2018)
  kind: feedforward
  learning_rate: {distribution: lognormal, median: 0.00007, sigma: 0.3}
  balance: 0.5              # a slow learner with the default would alternate its answers
critic: uncertainty         # holds learning back while the next task is unpredictable
acuity: {distribution: lognormal, median: 0.2, sigma: 0.2}
daily_variation: 0.1
lapse: 0.02
reaction_time: typical
confidence: {points: 4}     # typical too, on a scale of four ratings
habits: typical
timing: {trial: 1, break: 30, self_paced: true}

tasks:                      # lengths are in arcmin
  narrow: {kind: bisection, separation: 20}
  wide: {kind: bisection, separation: 30}

groups:
  blocked:                  # each day, seven blocks of narrow and then seven of wide
    sessions:
      - &pretest            # "&" names a part, and "*" below reuses it
        phases:
          - name: practice  # in which subjects lose their first leaning to one side
            blocks: 2
            trials: 80
            procedure: &staircase {kind: staircase, start: 1.5, steps: [3, 2], step_type: db}
          - &test
            name: pretest
            blocks: 4       # two for each task
            trials: 80
            learning: false
            procedure: *staircase
      - repeat: 2
        phases:
          - {name: train, order: blocked, blocks: 14, trials: 80, procedure: *staircase}
      - &posttest
        phases:
          - {<<: *test, name: posttest}
  roved:                    # a random task on each trial
    sessions:
      - *pretest
      - repeat: 2
        phases:
          - {name: train, order: roving, blocks: 7, trials: 160, procedure: *staircase}
      - *posttest

analysis:                   # each condition is the change from the pretest to the posttest
  conditions:
    blocked: {group: blocked}
    roved: {group: roved}
    time: {measure: rt}
  contrasts:
    blocked training helps: {of: blocked, shows: gain}
    blocked beats roved: {of: blocked, shows: more, against: roved, adjust: [baseline]}
    roved training does not help: {of: roved, shows: no change, within: 1.25}
    answers get faster: {of: time, shows: gain, exploratory: true}
