subjects: 5
actor: {kind: parametric, threshold: 0.2, improvement: 1.8, retest: 1.1, time_constant: 100}
acuity: {distribution: lognormal, median: 1, sigma: 0.2}
critic: dual
reaction_time: typical
confidence: {points: 4}
habits: typical
tasks: {offset: generic}
sessions:
  - &first {phases: [&test {name: pretest, trials: 80, learning: false, procedure: staircase}]}
  - {phases: [{name: train, trials: 150, deadline: 3, procedure: staircase}]}
  - &last {day: 3, phases: [{<<: *test, name: posttest}]}
groups: {trained: {}, control: {sessions: [*first, *last]}}
analysis:
  exclude: {accuracy_below: 0.6}
  conditions:
    trained: {group: trained}
    control: {group: control}
    time: {measure: rt}
  contrasts:
    training helps: {of: trained, shows: more, against: control, adjust: [baseline]}
    answers get faster: {of: time, shows: gain, exploratory: true}
