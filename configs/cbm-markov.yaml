# Condition-based maintenance as a 13-state Markov chain; rates from Table 2 of R. Chawla's thesis (DTU, 2013).
# A model written as states: D is a stage of wear, I an inspection, M, IM and MM a minor, intermediate and major
# repair, and Fr a random failure. cbm-components.yaml reads the same thesis another way.
name: Pump, Markov model of condition-based maintenance
parameters: {I1: 250, I2: 150, I3: 100}
model:
  start: D1
  states:
    D1: {up: true}
    D2: {up: true}
    D3: {up: true}
    I1: {up: true}
    I2: {up: true}
    I3: {up: true}
    M1: {up: false}
    M2: {up: false}
    M3: {up: false}
    IM3: {up: false}
    MM2: {up: false}
    MM3: {up: false}
    Fr: {up: false}
  transitions:
    - {from: D1, to: D2, after: {exponential: {rate: 0.00025}}}
    - {from: D2, to: D3, after: {exponential: {rate: 0.00067}}}
    - {from: D1, to: I1, after: {exponential: {rate: 1/$I1}}}
    - {from: D2, to: I2, after: {exponential: {rate: 1/$I2}}}
    - {from: D3, to: I3, after: {exponential: {rate: 1/$I3}}}
    - {from: D1, to: Fr, after: {exponential: {rate: 0.00002}}}
    - {from: D2, to: Fr, after: {exponential: {rate: 0.00002}}}
    - {from: D3, to: Fr, after: {exponential: {rate: 0.00002}}}
    - {from: I1, to: D1, after: {exponential: {rate: 0.005}}}
    - {from: I1, to: M1, after: {exponential: {rate: 0.5}}}
    - {from: I2, to: D2, after: {exponential: {rate: 0.025}}}
    - {from: I2, to: M2, after: {exponential: {rate: 0.25}}}
    - {from: I2, to: MM2, after: {exponential: {rate: 0.25}}}
    - {from: I3, to: D3, after: {exponential: {rate: 0.0125}}}
    - {from: I3, to: M3, after: {exponential: {rate: 0.125}}}
    - {from: I3, to: IM3, after: {exponential: {rate: 0.125}}}
    - {from: I3, to: MM3, after: {exponential: {rate: 0.125}}}
    - {from: M1, to: D1, after: {exponential: {rate: 0.05}}}
    - {from: M2, to: D2, after: {exponential: {rate: 0.025}}}
    - {from: MM2, to: D1, after: {exponential: {rate: 0.0125}}}
    - {from: M3, to: D3, after: {exponential: {rate: 0.016}}}
    - {from: IM3, to: D2, after: {exponential: {rate: 0.01}}}
    - {from: MM3, to: D1, after: {exponential: {rate: 0.0625}}}
    - {from: Fr, to: D1, after: {exponential: {rate: 0.02}}}
studies:
  today: {kind: evaluate}
  intervals:
    kind: sweep
    design: one_at_a_time
    vary:
      I1: [50, 100, 200, 400, 800, 1500]
      I2: [50, 400, 2000, 20000]
      I3: [25, 200, 500]
