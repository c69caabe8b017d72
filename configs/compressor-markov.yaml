# Two-stage reciprocating air compressor: Eksploatacja i Niezawodnosc 23 (2021) 195-208, and V. Kumar's thesis (DTU, 2016).
name: Air compressor, published Markov model
parameters:
  level: perfect    # the repair after a failure
  chance: none      # the work done on a degraded part while another has stopped the compressor
model:
  components:
    low_pressure:
      stages:       # O is as new, D is degraded; wearing out of D is a failure
        O: {wear: {exponential: {rate: 0.0000667}}}
        D: {wear: {exponential: {rate: 0.00019204}}, opportunistic: $chance}
      corrective: $level
      repairs: &repairs   # named here, and used again below as *repairs
        perfect: {to: O, takes: {exponential: {mean: 600}}}
        imperfect: {to: D, takes: {exponential: {mean: 400}}}
        service: {to: O, takes: 0}
    intercooler:
      stages:
        O: {wear: {exponential: {rate: 0.000167}}}
        D: {wear: {exponential: {rate: 0.0002936}}, opportunistic: $chance}
      corrective: $level
      repairs: *repairs
    high_pressure:
      stages:
        O: {wear: {exponential: {rate: 0.000111}}}
        D: {wear: {exponential: {rate: 0.000223}}, opportunistic: $chance}
      corrective: $level
      repairs: *repairs
  structure: {series: [low_pressure, intercooler, high_pressure]}
studies:
  policies:
    kind: compare
    horizon: 50000
    policies:
      perfect: {level: perfect, chance: none}
      perfect_opportunistic: {level: perfect, chance: service}
      imperfect: {level: imperfect, chance: none}
      imperfect_opportunistic: {level: imperfect, chance: service}
