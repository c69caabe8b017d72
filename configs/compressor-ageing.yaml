# Two-stage reciprocating air compressor: Eksploatacja i Niezawodnosc 23 (2021) 195-208, and V. Kumar's thesis (DTU, 2016).
# The published Weibull data, but each part keeps its age when another fails. Compare compressor-semi-markov.yaml.
name: Air compressor, each part keeping its age
parameters:
  level: perfect    # the repair after a failure
  chance: none      # the work done on a degraded part while another has stopped the compressor
model:
  components:
    low_pressure:
      stages:       # O is as new, D is degraded; wearing out of D is a failure
        O: {wear: {weibull: {shape: 2.5, scale: 16000}}}
        D: {wear: {weibull: {shape: 2.5, scale: 6776}}, opportunistic: $chance}
      corrective: $level
      repairs: &repairs   # named here, and used again below as *repairs
        perfect: {to: O, takes: {exponential: {mean: 600}}}
        imperfect: {to: D, takes: {exponential: {mean: 400}}}
        service: {to: O, takes: 0}
    intercooler:
      stages:
        O: {wear: {weibull: {shape: 1.2, scale: 6000}}}
        D: {wear: {weibull: {shape: 1.2, scale: 4000}}, opportunistic: $chance}
      corrective: $level
      repairs: *repairs
    high_pressure:
      stages:
        O: {wear: {weibull: {shape: 3.78, scale: 10000}}}
        D: {wear: {weibull: {shape: 3.78, scale: 4892}}, opportunistic: $chance}
      corrective: $level
      repairs: *repairs
  structure: {series: [low_pressure, intercooler, high_pressure]}
studies:
  policies:
    kind: compare
    policies:
      perfect: {level: perfect, chance: none}
      perfect_opportunistic: {level: perfect, chance: service}
      imperfect: {level: imperfect, chance: none}
      imperfect_opportunistic: {level: imperfect, chance: service}
