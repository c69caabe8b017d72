# Two units in series with three working stages each; rates from the appendix of R. Chawla's thesis (DTU, 2013).
# level is the repair after a failure. at_2 and at_3 are the work done on the other unit meanwhile, by its stage.
name: Motor and pump with opportunistic maintenance
parameters: {level: perfect, at_2: none, at_3: none}
model:
  components:
    A:
      stages:
        S1: {wear: &a {exponential: {rate: 0.00004107}}}
        S2: {wear: *a, opportunistic: $at_2}
        S3: {wear: *a, opportunistic: $at_3}
      corrective: $level
      repairs:
        perfect: {to: S1, takes: {exponential: {rate: 0.0016667}}}
        imperfect: {to: S2, takes: {exponential: {rate: 0.0025}}}
        minimal: {to: S3, takes: {exponential: {rate: 0.001}}}
        from_2_to_1: {to: S1, takes: {exponential: {rate: 0.001}}}
        from_3_to_1: {to: S1, takes: {exponential: {rate: 0.003334}}}
        from_3_to_2: {to: S2, takes: {exponential: {rate: 0.005}}}
    B:
      stages:
        S1: {wear: &b {exponential: {rate: 0.00001}}}
        S2: {wear: *b, opportunistic: $at_2}
        S3: {wear: *b, opportunistic: $at_3}
      corrective: $level
      repairs:
        perfect: {to: S1, takes: {exponential: {rate: 0.002}}}
        imperfect: {to: S2, takes: {exponential: {rate: 0.003334}}}
        minimal: {to: S3, takes: {exponential: {rate: 0.001}}}
        from_2_to_1: {to: S1, takes: {exponential: {rate: 0.01333}}}
        from_3_to_1: {to: S1, takes: {exponential: {rate: 0.005}}}
        from_3_to_2: {to: S2, takes: {exponential: {rate: 0.006667}}}
studies:
  policies:
    kind: compare
    horizon: 15000
    policies:
      perfect: {level: perfect}
      perfect_opportunistic: {level: perfect, at_2: from_2_to_1, at_3: from_3_to_1}
      imperfect: {level: imperfect}
      imperfect_opportunistic: {level: imperfect, at_2: from_2_to_1, at_3: from_3_to_1}
      minimal: {level: minimal}
      minimal_opportunistic: {level: minimal, at_2: from_2_to_1, at_3: from_3_to_2}
