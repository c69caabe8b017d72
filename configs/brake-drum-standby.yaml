# Brake drum line: a furnace, three die casters and two shot blasters; S. Mishra's thesis (DTU), chapter 6.
# One machine of each kind runs, and the others wait cold. mu1 to mu6 are repairs per hour.
name: Brake drum line, standby redundancy
parameters: {mu1: 0.01, mu2: 0.0461, mu3: 0.0375, mu4: 0.003, mu5: 0.02, mu6: 0.016}
model:
  components:
    furnace:
      life: {exponential: {rate: 0.002}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: $mu1}}}}
    pdc1:
      life: {exponential: {rate: 0.00461}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: $mu2}}}}
    pdc2:
      life: {exponential: {rate: 0.00375}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: $mu3}}}}
    pdc3:
      life: {exponential: {rate: 0.0003}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: $mu4}}}}
    blaster1:
      life: {exponential: {rate: 0.002}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: $mu5}}}}
    blaster2:
      life: {exponential: {rate: 0.0016}}
      corrective: fix
      repairs: {fix: {takes: {exponential: {rate: $mu6}}}}
  structure:
    series: [furnace, {standby: [pdc1, pdc2, pdc3]}, {standby: [blaster1, blaster2]}]
  crews:                         # a crew of one repairs one machine at a time, in the order of serves
    casting: {size: 1, order: priority, serves: [pdc3, pdc2, pdc1]}
    blasting: {size: 1, order: priority, serves: [blaster2, blaster1]}
  while_down: {repairs: cause}
studies:
  today: {kind: evaluate, horizon: 200}   # horizon adds the results for the first 200 h from new
  repair_rates:
    kind: sweep
    horizon: 200
    design: one_at_a_time        # each parameter in turn, with the others as they are
    vary:
      mu1: [0.01, 0.02, 0.04, 0.08]
      mu2: [0.0461, 0.0922, 0.1844, 0.3688]
      mu3: [0.0375, 0.075, 0.15, 0.30]
      mu4: [0.003, 0.006, 0.012, 0.024]
      mu5: [0.02, 0.04, 0.08, 0.16]
      mu6: [0.016, 0.032, 0.064, 0.128]
  what_matters: {kind: sensitivity, analysis: local, of: unavailability, vary: [mu1, mu2, mu3, mu4, mu5, mu6]}
