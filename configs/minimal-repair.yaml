# Periodic replacement with minimal repair between: a patch leaves the age as it was.
# The figures are illustrative.
name: Minimal repair
parameters: {age: 500, shape: 2.5, scale: 1000, repair: patch}
model:
  components:
    bearing:
      life: {weibull: {shape: $shape, scale: $scale}}
      preventive: {age: $age, do: planned}
      corrective: $repair
      repairs:
        planned: {takes: 2, cost: 1}
        renew: {takes: 40, cost: 5}
        patch: {to: same, takes: 4, cost: 5}   # to: same keeps the age
studies:
  cheapest: {kind: optimize, minimize: cost_rate, vary: {age: {min: 10, max: 5000}}}
