# Which policy costs least over 20 years, and how bad can a year be? All figures are illustrative.
name: Duty and standby pumps
currency: €
labels: {planned_work: Planned work, rounds: Inspection interval}
parameters: {planned_work: none, rounds: never}
model:
  downtime_cost: 500                              # per hour with neither pump running
  life_cycle: {life: 20 y, discount_rate: 0.08}   # the study is told over this life, from new
  components:
    duty: &pump
      inspection: {every: $rounds, cost: 60, online: true}
      stages:
        good:
          wear: {weibull: {shape: 2.5, scale: 1 y}}
          shock: {exponential: {mean: 6 months}}
        worn:
          wear: {weibull: {shape: 2, scale: 6 weeks}}
          shock: {exponential: {mean: 6 months}}
          inspection: {then: planned}
      preventive: $planned_work
      corrective: breakdown
      after_shock: unblock
      repairs:
        planned: {takes: 2 d, cost: 2000}
        unblock: {to: same, takes: {lognormal: {mean: 4 d, sd: 2 d}}, cost: 800}
        breakdown: {takes: {lognormal: {mean: 3 weeks, sd: 1 week}}, cost: 12000}
    spare: *pump
  structure: {standby: [duty, spare]}
  crews: {fitter: {size: 1}}
studies:
  policies:
    kind: compare
    spread: true                                  # how one plant may fare, and a budget for each year
    show: chance(mean_availability < 0.9995)      # such as a guarantee
    policies:
      run_to_failure: {}
      by_age: {planned_work: {age: 6 months, do: planned}}
      monthly_rounds: {rounds: 1 month}
      fortnightly_rounds: {rounds: 2 weeks}
