name: Bearing
parameters: {age: 500, spare: 5, haste: 0, mend: 40}
data:
  bearing:
    file: lives.csv
    fit: weibull
    columns: {time: hours, failed: failed}
model:
  components:
    bearing:
      life: {fitted: bearing}
      preventive: {age: $age, do: planned}
      corrective: renew
      repairs:
        planned: {takes: 2 - $haste * $age / 1000, cost: 1}
        renew: {takes: $mend, cost: $spare}
studies:
  today: {kind: evaluate, draws: 16}
  fit: {kind: fit}
  ga:
    kind: optimize
    search: ga
    minimize: cost_rate
    vary:
      age: {min: 50, max: 3000}
    budget: 200
    population: 10
    draws: 0
  nsga2:
    kind: optimize
    search: nsga2
    minimize: cost_rate
    vary:
      age: {min: 50, max: 3000}
    budget: 200
    population: 10
    draws: 0
    maximize: availability
  bayes:
    kind: optimize
    search: bayes
    minimize: cost_rate
    vary:
      age: {min: 50, max: 3000}
    budget: 40
    population: 2
    draws: 0
  simulated:
    kind: optimize
    search: ga
    minimize: cost_rate
    vary:
      age: {min: 50, max: 3000}
    budget: 200
    population: 10
    draws: 0
    method: simulate
    precision: 0.03
  sweep:
    kind: sweep
    vary:
      mend:
      - 10
      - 20
      - 30
      - 40
      - exponential: {mean: 10}
      - exponential: {mean: 20}
      - uniform: {min: 5, max: 9}
      - 80
      haste: [0, 1]
      age: {min: 100, max: 3000, points: 10}
  simulated_sweep:
    kind: sweep
    method: simulate
    precision: 0.02
    vary:
      age: {min: 200, max: 900, points: 24}
  sobol:
    kind: sensitivity
    analysis: sobol
    of: cost_rate
    method: simulate
    precision: 0.05
    budget: 512
    vary:
      age: {min: 200, max: 900}
      spare: {min: 2, max: 9}
  local:
    kind: sensitivity
    of: cost_rate
    vary: [age, spare, mend]
  policies:
    kind: compare
    draws: 0
    horizon: 2000
    method: simulate
    precision: 0.05
    policies:
      now: {}
      late: {age: 900}
