# How often to overhaul compressors that foul, and whether to buy a fourth. The figures are illustrative.
# What counts is the gas that is not exported: the plant is seldom down, but often short.
name: Gas export
parameters: {trains: 3, size: 50, interval: 1 y}
model:
  demand: 100              # tonnes an hour
  shortfall_cost: 30       # for each tonne that is not exported
  components:
    compressor:
      count: $trains
      capacity: $size
      attributes: {price: 400000 + 16000 * $size}
      stages:
        clean: {wear: {weibull: {shape: 2.5, scale: 5000}}}
        fouled: {capacity: 0.8 * $size, wear: {weibull: {shape: 2, scale: 2500}}}
      preventive: {age: $interval, do: overhaul}
      corrective: rebuild
      repairs:
        overhaul: {takes: 72, cost: 20000}
        rebuild: {takes: {lognormal: {mean: 400, sd: 150}}, cost: 60000}
    cooler:
      life: {exponential: {mean: 20000}}
      corrective: mend
      repairs: {mend: {takes: {exponential: {mean: 50}}}}
  structure: {series: [{parallel: [compressor]}, cooler]}
  while_down: {wear: true}   # the parts are then independent, so their flows are convolved
studies:
  today: {kind: evaluate}
  interval:
    kind: optimize
    minimize: cost_rate
    vary: {interval: {min: 4 weeks, max: 2 y, log: true}}
  design:
    kind: optimize
    minimize: price
    maximize: production_availability
    vary: {trains: [2, 3, 4], size: [40, 50, 65, 100]}
