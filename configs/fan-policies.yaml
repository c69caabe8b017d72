# Run a fan to failure, overhaul it by age, or monitor it? All figures are illustrative.
name: Three policies for a fan
currency: €
parameters: {age: never, rounds: never, warning: 8 weeks}
uncertain:                          # nobody is sure how long the fan runs once it vibrates
  warning: {min: 2 weeks, max: 14 weeks}
model:
  downtime_cost: 250                # per hour
  components:
    fan:
      preventive: {age: $age, do: overhaul}
      inspection: {every: $rounds, cost: 150}
      stages:
        good: {wear: {weibull: {shape: 3, scale: 2 y}}}
        vibrating:
          wear: {weibull: {shape: 2, scale: $warning}}
          inspection: {then: overhaul}
      corrective: rebuild
      repairs:
        overhaul: {takes: 8 h, cost: 2000}
        rebuild: {takes: 3 d, cost: 9000}
studies:
  policies:
    kind: compare
    policies:                       # each changes some parameters, and is set against the first
      run_to_failure: {}
      yearly_overhaul: {age: 1 y}
      monthly_rounds: {rounds: 1 month}
