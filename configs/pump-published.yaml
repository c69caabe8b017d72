# Centrifugal pump under condition monitoring, as published in J Ind Eng Int 14 (2018) 119-131, Table 1.
# This pump cannot wear out, so inspecting less is always better and a search ends on its bound.
# pump-ageing.yaml adds wear-out and has a true optimum.
name: Centrifugal pump, published semi-Markov model
parameters: {T1: 240, T2: 168, T3: 96}   # hours between inspections in each stage of wear
model:
  clocks: restart                           # as published: every clock starts afresh at each event
  components:
    pump:
      inspection: {online: true}
      stages:
        D1:
          wear: {weibull: {shape: 1.1, scale: 15000}}
          shock: {exponential: {mean: 30000}}
          inspection: {every: $T1, takes: {exponential: {mean: 1}}, then: {none: 0.9, minimal1: 0.1}}
        D2:
          wear: {weibull: {shape: 1.5, scale: 11000}}
          shock: {exponential: {mean: 25000}}
          inspection: {every: $T2, takes: {exponential: {mean: 2}}, then: {none: 0.7, minimal2: 0.2, major2: 0.1}}
        D3:
          shock: {exponential: {mean: 20000}}
          inspection:
            every: $T3
            takes: {exponential: {mean: 3}}
            then: {none: 0.4, minimal3: 0.1, imperfect3: 0.2, major3: 0.3}
      corrective: restore
      repairs:
        restore: {to: D1, takes: {lognormal: {mu: 1.95, sigma: 0.56}}}
        minimal1: {to: same, takes: {lognormal: {mu: 1.40, sigma: 0.41}}}
        minimal2: {to: same, takes: {lognormal: {mu: 1.79, sigma: 0.53}}}
        minimal3: {to: same, takes: {lognormal: {mu: 2.29, sigma: 0.62}}}
        imperfect3: {to: D2, takes: {lognormal: {mu: 2.30, sigma: 0.64}}}
        major2: {to: D1, takes: {lognormal: {mu: 2.08, sigma: 0.59}}}
        major3: {to: D1, takes: {lognormal: {mu: 2.48, sigma: 0.69}}}
studies:
  today: {kind: evaluate}
  published_optimum: {kind: evaluate, set: {T1: 9650, T2: 9600, T3: 9520}}
  ga:
    kind: optimize
    search: ga
    maximize: availability
    vary: &intervals
      T1: {min: 24, max: 10000, log: true}
      T2: {min: 24, max: 10000, log: true}
      T3: {min: 24, max: 10000, log: true}
    subject_to: [$T1 >= $T2, $T2 >= $T3]    # a more worn pump is inspected at least as often
  bayes: {kind: optimize, search: bayes, maximize: availability, vary: *intervals}
