# Illustrative plant that uses everything at once: inspected pumps, voting, standby, a shared crew, age limits.
name: Cooling water
parameters: {interval: 1500, crew: 1, fan_age: 2500}
model:
  downtime_cost: 500
  components:
    pump1: &pump                 # named here, and copied below as *pump
      inspection: {every: $interval, takes: {exponential: {mean: 4}}, cost: 200}
      stages:
        good: {wear: {weibull: {shape: 1.8, scale: 4000}}}
        worn:
          wear: {weibull: {shape: 2.2, scale: 1500}}
          inspection: {then: {overhaul: 0.85, none: 0.15}}
          opportunistic: overhaul
      corrective: rebuild
      repairs:
        overhaul: {takes: {lognormal: {mu: 3.0, sigma: 0.4}}, cost: 2000}
        rebuild: {takes: {lognormal: {mu: 5.2, sigma: 0.6}}, cost: 15000}
    pump2: *pump
    pump3: *pump
    fan1: &fan
      life: {weibull: {shape: 3, scale: 3500}}
      preventive: {age: $fan_age, do: service}
      corrective: replace
      repairs:
        service: {takes: 8, cost: 500}
        replace: {takes: {lognormal: {mu: 4.2, sigma: 0.5}}, cost: 4000}
    fan2: *fan
    exchanger:
      life: {weibull: {shape: 1.4, scale: 9000}}
      corrective: clean
      repairs: {clean: {takes: {lognormal: {mu: 3.6, sigma: 0.3}}, cost: 3000}}
  structure:                     # two of three pumps, one fan with a cold spare, and the exchanger
    series: [{parallel: [pump1, pump2, pump3], need: 2}, {standby: [fan1, fan2]}, exchanger]
  crews: {fitters: {size: $crew}}
studies:
  crews: {kind: sweep, vary: {crew: [1, 2]}}   # is a second fitter worth having?
