# A plant with most keys of the format, for the fuzzer and the tests to damage. Its figures are illustrative.
currency: €
labels: {age: Age for a service}
parameters: {age: 500, p: 0.9}
model:
  life_cycle: {life: 2 y, discount_rate: 0.05}
  demand: {cycle: [3, 5], period: 1 week}
  shortfall_cost: 9
  setup_cost: 20
  types:
    valve:
      life: {exponential: {mean: 4000}}
      hidden: true
      diagnostic_coverage: 0.5
      inspection: {every: 700, schedule: calendar, first: 100, finds: $p, coverage: 0.8, full_every: 2800}
      corrective: fix
      repairs: {fix: {takes: 8, uses: kit, delay: 1 d, succeeds: 0.9}}
  components:
    a: {type: valve, count: 2}
    b:
      capacity: 3
      idle_wear: 0.2
      start_failure: 0.01
      modes:
        x: {life: {weibull: {shape: 2, scale: 900}}, start: {age: 50}}
        y:
          degradation: {gamma_process: {shape_rate: 0.01, scale: 1}, new: 20, fails_at: 8}
          start: {level: 17}
          stages: {good: {until: 12}, worn: {capacity: 2}}
      preventive: {age: $age, every: 800, first: 90, defer: true, do: fix}
      corrective: fix
      repairs: {fix: {takes: 4, renews: all, waits: running}}
    c:
      step: 100
      start: {stage: {good: 0.6, worn: 0.4}}
      inspection: {every: 200, finds_failed: {failed: 0.9, worn: 0.1}}
      stages:
        good: {moves: {worn: 0.2}, inspection: {finds: {good: 0.9, failed: 0.1}}}
        worn: {moves: {failed: 0.3}}
  structure:
    series:
      - {parallel: [a], load_sharing: {1: 2}}
      - {standby: [b, c], rotate: 300, switch_back: false}
      - {network: {in: [a, b], a: [out], b: [a, out]}}
  common_causes:
    wiring: {members: [a], beta: 0.1, beta_detected: 0.05}
    flood: {members: [b.x, c], shock: {exponential: {mean: 9 y}}}
  shutdowns: {major: {every: 1 y, first: 0.5 y, takes: 3 d, cost: 5, work: {b: {do: fix, nth: 2, min_age: 9}}}}
  spares: {kit: {stock: 2, lead_time: 1 week, reorder_at: 0, order_size: 2, order_cost: 7, holding_cost: 0.1}}
  crews: {fitters: {hours: {days: [mon, fri], from: "08:00", to: 16, months: [jan, 2]}}}
studies:
  s: {kind: evaluate, spread: true, show: [q90(total_cost), chance(mean_availability < 0.9)]}
