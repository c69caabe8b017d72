# At what age should a seal that wears out be replaced? All figures are illustrative.
name: Seal replacement
currency: €
labels: {age: Replacement age, damage: Cost of a breakdown}
parameters:
  age: 1 y                                 # today's policy
  life: 14 months
  shape: 2.5
  damage: 4000
model:
  downtime_cost: 300                       # per hour
  components:
    seal:
      life: {weibull: {shape: $shape, scale: $life}}
      preventive: {age: $age, do: planned} # after this much running without a failure
      corrective: breakdown                # after a failure
      repairs:
        planned: {takes: 3 h, cost: 900}
        breakdown: {takes: 1 d, cost: $damage}
studies:
  best_age:
    kind: optimize
    minimize: cost_rate
    vary: {age: {min: 1 month, max: 5 y, log: true}}
  by_damage:                               # the same search, for each of these costs
    kind: sweep
    vary: {damage: [1000, 4000, 16000]}
    optimize: best_age
  which_figure:                            # the % change in cost for 1% more of each
    kind: sensitivity
    of: cost_rate
    vary: [life, shape, damage, age]
  which_doubt:                             # each figure's share of the doubt in the cost
    kind: sensitivity
    analysis: sobol
    of: cost_rate
    vary:
      life: {min: 13 months, max: 15 months}
      shape: {min: 2, max: 3}
      damage: {min: 1000, max: 10000}
