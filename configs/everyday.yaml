# Three everyday jobs on one gearbox: the best inspection interval, a comparison of policies, and what matters most.
# A good file to start from. All figures are illustrative.
name: Gearbox
time_unit: h                       # plain numbers are hours; a duration may also carry a unit
currency: €                        # a sign or a code, shown with every sum of money
labels:                            # words for the results, in place of the parameters' names
  interval: Inspection interval
  lost_output: Cost of lost output
parameters:                        # values that the studies below may change, used as $name
  interval: 2 weeks
  when_worn: overhaul
  life: 12000
  warning: 2000
  lost_output: 800
model:
  downtime_cost: $lost_output      # per hour that the plant is down
  components:
    gearbox:
      inspection: {every: $interval, takes: 2 h, cost: 300}
      stages:                      # best first; wearing out of the last is a failure
        good:
          wear: {weibull: {shape: 2, scale: $life}}
        worn:                      # damage that an inspection can see
          wear: {weibull: {shape: 2.5, scale: $warning}}
          inspection: {then: $when_worn}
      corrective: rebuild          # the repair after a failure
      repairs:
        overhaul: {takes: 12 h, cost: 5000}
        rebuild: {takes: {lognormal: {mean: 4 d, sd: 1 d}}, cost: 30000}
studies:
  best_interval:
    kind: optimize
    minimize: cost_rate
    vary: {interval: {min: 1 d, max: 1 y, log: true}}
  policies:                        # each policy changes some parameters; all are set against the first
    kind: compare
    policies:
      today: {}
      quarterly: {interval: 3 months}
      run_to_failure: {interval: never}
  interval_and_warning:            # every combination of the values
    kind: sweep
    vary:
      warning: [500, 1000, 2000, 4000]
      interval: {min: 1 week, max: 1 y, log: true, points: 30}
  what_matters:                    # the % change in cost for 1% more of each parameter
    kind: sensitivity
    of: cost_rate
    vary: [interval, life, warning, lost_output]
  what_to_find_out:                # which of our doubts moves the cost most?
    kind: sensitivity
    analysis: sobol
    of: cost_rate
    set: {interval: 6 weeks}
    vary: {life: {min: 8000, max: 16000}, warning: {min: 1000, max: 3000}, lost_output: {min: 600, max: 1000}}
