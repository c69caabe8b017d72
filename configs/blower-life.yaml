# What will a new blower cost over 12 years, and how bad can one year be? All figures are illustrative.
name: A blower over its life
currency: €
parameters: {age: never}
model:
  downtime_cost: 400                              # per hour
  life_cycle: {life: 12 y, discount_rate: 0.08}   # the studies are told over this life, from new
  components:
    blower:
      life: {weibull: {shape: 3, scale: 5 y}}
      preventive: {age: $age, do: overhaul}
      corrective: rebuild
      repairs:
        overhaul: {takes: 1 d, cost: 8000}
        rebuild: {takes: {lognormal: {mean: 6 d, sd: 3 d}}, cost: 30000}
      attributes: {price: 90000}
studies:
  policies:
    kind: compare
    spread: true                                  # how one plant may fare, and a budget for each year
    policies:
      run_to_failure: {}
      overhauled: {age: 2.5 y}
