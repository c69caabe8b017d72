# Brake drum line: a furnace, three die casters and two shot blasters; S. Mishra's thesis (DTU), chapter 6.
# All the machines run at once, and any one of a kind is enough. mu1 to mu6 are repairs per hour.
name: Brake drum line, active redundancy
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
    series: [furnace, {parallel: [pdc1, pdc2, pdc3]}, {parallel: [blaster1, blaster2]}]
  while_down: {repairs: cause}   # during a stop, only the repairs that would end it go on
studies:
  today: {kind: evaluate, horizon: 200}
