# Where does the next unit of money buy the most availability on the brake drum line?
# Failure and repair rates follow S. Mishra's thesis (DTU), chapter 6. All prices and costs are illustrative.
name: Brake drum line, where to invest
parameters:
  furnaces: 1
  fast_casters: 1                  # two types of die caster may be mixed in one block
  sturdy_casters: 0
  blasters: 1
  spares: standby                  # spare blasters wait cold (standby) or run too (parallel)
  fitters: 1                       # for the furnaces
  budget: 700000
model:
  downtime_cost: 150
  life_cycle: {life: 15 y, discount_rate: 0.08}
  components:
    furnace:
      count: $furnaces
      life: {exponential: {rate: 0.002}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: 0.01}}, cost: 2000}}
      attributes: {price: 250000}
    fast_caster:
      count: $fast_casters
      life: {exponential: {rate: 0.00461}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: 0.0461}}, cost: 500}}
      attributes: {price: 90000}
    sturdy_caster:
      count: $sturdy_casters
      life: {exponential: {rate: 0.0003}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: 0.003}}, cost: 3000}}
      attributes: {price: 120000}
    blaster:
      count: $blasters
      life: {exponential: {rate: 0.002}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: 0.02}}, cost: 400}}
      attributes: {price: 40000}
  structure:
    series:
      - standby: [furnace]
      - parallel: [fast_caster, sturdy_caster]
      - {kind: $spares, members: [blaster]}
  crews:
    furnace_crew: {size: $fitters, serves: [furnace], cost_rate: 4}
  while_down: {wear: true}
studies:
  next_purchase:                   # one more machine of each kind, set against what it costs
    kind: compare
    policies:
      today: {}
      second_furnace: {furnaces: 2}
      second_caster: {fast_casters: 2}
      second_blaster: {blasters: 2}
  by_budget:                       # the most available line that each budget can buy
    kind: sweep
    vary: {budget: {min: 400000, max: 1000000, step: 100000}}
    optimize:
      maximize: availability
      subject_to: [price <= $budget]
      vary: &design
        furnaces: {min: 1, max: 3, step: 1}
        fast_casters: {min: 0, max: 3, step: 1}
        sturdy_casters: {min: 0, max: 2, step: 1}
        blasters: {min: 1, max: 4, step: 1}
        spares: [standby, parallel]
        fitters: [1, 2]
  frontier: {kind: optimize, maximize: availability, minimize: price, vary: *design}
  cheapest_to_own: {kind: optimize, minimize: life_cycle_cost, vary: *design}
