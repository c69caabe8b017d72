# Patch, refurbish or replace a crusher that is found worn, or has failed? All figures are illustrative.
name: Repair levels for a crusher
currency: €
labels: {when_worn: Repair when found worn, when_failed: Repair after a failure}
parameters: {when_worn: none, when_failed: replace}   # today's policy
model:
  downtime_cost: 400                                  # per hour
  components:
    crusher:
      inspection: {every: 1 month, takes: 1 h, cost: 200}
      stages:
        good: {wear: {weibull: {shape: 2, scale: 1 y}}}
        fair: {wear: {weibull: {shape: 2, scale: 18 months}}}
        worn:
          wear: {weibull: {shape: 2, scale: 3 months}}
          inspection: {then: $when_worn}
      corrective: $when_failed
      repairs:                                        # to: the stage that the repair leaves it in
        patch: {to: worn, takes: 1 d, cost: 3000}
        refurbish: {to: fair, takes: 2 d, cost: 12000}
        replace: {to: good, takes: 4 d, cost: 45000}
        rebuild: {to: fair, takes: 5 d, cost: 25000}
studies:
  best_repairs:
    kind: optimize
    minimize: cost_rate
    vary: &levels
      when_worn: [none, refurbish, replace]
      when_failed: [patch, rebuild, replace]
  all_repairs: {kind: sweep, vary: *levels}
