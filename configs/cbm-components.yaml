# A second reading of the 13-state pump in R. Chawla's thesis (DTU, 2013), as one component. The rates are those of
# its Table 2, and the decisions after an inspection have the probabilities in its section 4.1.3.
# Assumed here: the 0.3 for maintenance in D2 is split evenly, and an inspection ends at Table 2's rate for that stage.
name: Pump, condition-based maintenance with the stated decision probabilities
parameters: {I1: 250, I2: 150, I3: 100}    # mean hours between inspections
model:
  clocks: restart                          # as in the Markov model, the interval follows the true stage
  components:
    pump:
      inspection: {online: true}           # the pump counts as up while it is inspected
      stages:
        D1:
          wear: {exponential: {rate: 0.00025}}
          shock: &random {exponential: {rate: 0.00002}}
          inspection:
            every: {exponential: {mean: $I1}}
            takes: {exponential: {rate: 0.5}}
            then: {none: 0.9, minor1: 0.1}
        D2:
          wear: {exponential: {rate: 0.00067}}
          shock: *random
          inspection:
            every: {exponential: {mean: $I2}}
            takes: {exponential: {rate: 0.25}}
            then: {none: 0.7, minor2: 0.15, major2: 0.15}
        D3:
          shock: *random
          inspection:
            every: {exponential: {mean: $I3}}
            takes: {exponential: {rate: 0.125}}
            then: {none: 0.2, minor3: 0.2, intermediate3: 0.4, major3: 0.2}
      corrective: restore
      repairs:
        restore: {to: D1, takes: {exponential: {rate: 0.02}}}
        minor1: {to: same, takes: {exponential: {rate: 0.05}}}
        minor2: {to: same, takes: {exponential: {rate: 0.025}}}
        major2: {to: D1, takes: {exponential: {rate: 0.0125}}}
        minor3: {to: same, takes: {exponential: {rate: 0.016}}}
        intermediate3: {to: D2, takes: {exponential: {rate: 0.01}}}
        major3: {to: D1, takes: {exponential: {rate: 0.0625}}}
studies:
  today: {kind: evaluate}
