# A gearbox can be changed only with a crane, which comes from May to September, and a new one takes months to arrive.
# A defect that is found early waits for both while the turbine runs on. A breakdown waits with the turbine stopped.
# So inspecting more often and holding fewer spares are one decision. All figures are illustrative.
name: A wind farm and its gearbox spares (illustrative)
currency: €
parameters:
  stock: 1
  interval: 12 months
model:
  while_down: {wear: true}
  shortfall_cost: 70            # for each MWh
  components:
    turbine:
      count: 20
      capacity: 1.1             # MW: the mean output of a 3 MW turbine
      inspection: {every: $interval, cost: 2500, finds: 0.8}
      stages:
        good: {wear: {weibull: {shape: 1.6, scale: 9 y}}}
        defect: {wear: {weibull: {shape: 2.5, scale: 18 months}}, inspection: {then: exchange}}
      corrective: breakdown
      repairs:
        exchange: {takes: 3 days, cost: 90000, uses: gearbox, delay: 4 weeks, waits: running}
        breakdown: {takes: 6 days, cost: 220000, uses: gearbox, delay: 2 weeks}
  structure: {parallel: [turbine]}
  crews:
    crane: {hours: {months: [may, jun, jul, aug, sep]}}
  spares:
    gearbox: {stock: $stock, lead_time: {lognormal: {mean: 9 months, sd: 2 months}}, order_cost: 250000, holding_cost: 3}
studies:
  today: {kind: evaluate}
  best:
    kind: optimize
    minimize: cost_rate
    precision: 0.01
    vary:
      stock: {min: 0, max: 6, step: 1}
      interval: {min: 1 month, max: 24 months}
