# Brake drum line: a furnace, three die casters and two shot blasters; S. Mishra's thesis (DTU), chapter 6.
# No component has a corrective repair, so the question is how long the line lasts.
name: Brake drum line without repair
model:
  components:
    furnace:
      life: {exponential: {rate: 0.002}}
    pdc1:
      life: {exponential: {rate: 0.00461}}
    pdc2:
      life: {exponential: {rate: 0.00375}}
    pdc3:
      life: {exponential: {rate: 0.0003}}
    blaster1:
      life: {exponential: {rate: 0.002}}
    blaster2:
      life: {exponential: {rate: 0.0016}}
  structure:
    series: [furnace, {parallel: [pdc1, pdc2, pdc3]}, {parallel: [blaster1, blaster2]}]
studies:
  today: {kind: evaluate, horizon: 200}
