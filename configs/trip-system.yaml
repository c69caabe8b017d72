# A trip by two out of three transmitters. How seldom may it be proof-tested, and stay within SIL 2? Illustrative figures.
name: A 2-out-of-3 trip
parameters:
  interval: 1 y
  coverage: 0.9              # the share of hidden failures that a proof test reveals
  beta: 0.1                  # the share of failures that strike all three at once
model:
  while_down: {wear: true}   # a transmitter can fail whether or not the others have
  components:
    transmitter:
      count: 3
      life: {exponential: {rate: 8.0e-6}}   # dangerous failures per hour
      hidden: true
      diagnostic_coverage: 0.6              # these show at once
      inspection: {every: $interval, schedule: calendar, cost: 400, coverage: $coverage, full_every: 10 y}
      corrective: mend
      repairs: {mend: {takes: {exponential: {mean: 8}}, cost: 1500}}
  structure: {parallel: [transmitter], need: 2}
  common_causes:
    impulse lines: {members: [transmitter], beta: $beta, beta_detected: $beta / 2}
studies:
  today: {kind: evaluate}
  assumptions:               # leaving out common causes, or what the tests miss, flatters the trip
    kind: sweep
    vary: {beta: [0, 0.1], coverage: [0.9, 1]}
  longest_interval:
    kind: optimize
    maximize: $interval
    vary: {interval: {min: 3 months, max: 5 y, step: 3 months}}
    subject_to: [pfd_average < 0.01]        # the upper edge of SIL 2
