# How many spare gearboxes should a fleet of trucks hold? All figures are illustrative.
name: Spare gearboxes for twelve trucks
currency: €
labels: {stock: Gearboxes in stock}
parameters: {stock: 3}              # today
model:
  downtime_cost: 1500               # per hour with fewer than eleven trucks
  while_down: {wear: true}          # the other trucks drive on meanwhile
  components:
    truck:
      count: 12
      life: {exponential: {mean: 2 y}}
      corrective: swap
      repairs:
        swap: {takes: {exponential: {mean: 2 d}}, cost: 2000, uses: gearbox}
  structure: {parallel: [truck], need: 11}
  spares:
    gearbox:                        # one is ordered whenever one is taken
      stock: $stock
      lead_time: {exponential: {mean: 3 months}}
      order_cost: 25000             # with the gearbox's price
      holding_cost: 5000 per y      # for each on the shelf
studies:
  best_stock:
    kind: optimize
    minimize: cost_rate
    vary: {stock: {min: 0, max: 10, step: 1}}
  by_stock: {kind: sweep, vary: {stock: [3, 4, 5, 6, 7, 8]}}
