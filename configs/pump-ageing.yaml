# How often should this pump be inspected, and what should be done about what is found?
# The pump of J Ind Eng Int 14 (2018) 119-131, with wear that goes on across inspections and can end in a breakdown.
# Illustrative, not published: D3's wear, the breakdown repair, offline inspections and all costs.
name: Centrifugal pump with wear-out and costs
currency: €
labels:                    # words for the results, in place of the parameters' names
  T1: Inspection interval in D1
  T2: Inspection interval in D2
  at_D2: Repair in D2
  at_D3: Repair in D3
parameters:                # today's policy; the model uses these as $T1 and so on
  T1: 240                  # hours to the next inspection while the pump is known to be in D1
  T2: 168
  T3: 96
  at_D2: none              # what to do on finding it in D2
  at_D3: major3
model:
  downtime_cost: 100       # per hour
  components:
    pump:
      inspection: {cost: 400}                            # for every stage
      stages:                                            # best first; wearing out of the last is a breakdown
        D1:
          wear: {weibull: {shape: 1.1, scale: 15000}}    # running time until the next stage
          shock: {exponential: {mean: 30000}}            # running time until a sudden failure
          inspection: {every: $T1, takes: {exponential: {mean: 1}}, then: none}
        D2:
          wear: {weibull: {shape: 1.5, scale: 11000}}
          shock: {exponential: {mean: 25000}}
          inspection: {every: $T2, takes: {exponential: {mean: 2}}, then: $at_D2}
        D3:
          wear: {weibull: {shape: 2, scale: 2500}}
          shock: {exponential: {mean: 20000}}
          inspection: {every: $T3, takes: {exponential: {mean: 3}}, then: $at_D3}
      corrective: rebuild                                # after a breakdown
      after_shock: restore
      repairs:                                           # to: the stage that a repair leaves the pump in
        rebuild: {to: D1, takes: {lognormal: {mu: 5.3, sigma: 0.5}}, cost: 60000}
        restore: {to: D1, takes: {lognormal: {mu: 1.95, sigma: 0.56}}, cost: 3000}
        imperfect3: {to: D2, takes: {lognormal: {mu: 2.30, sigma: 0.64}}, cost: 4000}
        major2: {to: D1, takes: {lognormal: {mu: 2.08, sigma: 0.59}}, cost: 18000}
        major3: {to: D1, takes: {lognormal: {mu: 2.48, sigma: 0.69}}, cost: 20000}
studies:
  today: {kind: evaluate}
  cheapest:
    kind: optimize
    minimize: cost_rate
    vary: &policy                                        # named here, and used again below as *policy
      T1: {min: 100, max: 20000, log: true}
      T2: {min: 100, max: 20000, log: true}
      at_D2: [none, major2]
      at_D3: [none, imperfect3, major3]
  trade_off: {kind: optimize, maximize: availability, minimize: cost_rate, vary: *policy}
