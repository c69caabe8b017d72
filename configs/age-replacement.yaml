# When should a part that wears out be replaced? Barlow and Proschan's age replacement, with illustrative figures.
name: Age replacement
parameters: {age: 500, shape: 2.5, scale: 1000}
model:
  components:
    bearing:
      life: {weibull: {shape: $shape, scale: $scale}}
      preventive: {age: $age, do: planned}    # after this much running without a failure
      corrective: renew                       # after a failure
      repairs:
        planned: {takes: 2 h, cost: 1}
        renew: {takes: 40 h, cost: 5}
studies:
  cheapest: {kind: optimize, minimize: cost_rate, vary: {age: {min: 10, max: 5000}}}
  trade_off:                                  # two objectives give a front of policies
    kind: optimize
    maximize: availability
    minimize: cost_rate
    vary: {age: {min: 10, max: 5000}}
  by_shape:                                   # how the best age moves as wear-out gets sharper
    kind: sweep
    vary: {shape: [1.5, 2, 2.5, 3, 4]}
    optimize: cheapest
