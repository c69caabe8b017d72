# Two of three compressors must run, and there is one fitter. Hire a second, or buy a fourth machine?
# All figures are illustrative.
name: Compressor house
currency: $
labels: {machines: Compressors, fitters: Fitters}
parameters: {machines: 3, fitters: 1}
model:
  downtime_cost: 2000                             # per hour with fewer than two running
  life_cycle: {life: 15 y, discount_rate: 0.08}   # sets a price paid now against costs paid over the years
  components:
    compressor:
      count: $machines
      life: {weibull: {shape: 1.5, scale: 3000}}
      corrective: repair
      repairs: {repair: {takes: {lognormal: {mean: 3 d, sd: 1.5 d}}, cost: 4000}}
      attributes: {price: 120000}
  structure: {standby: [compressor], need: 2}     # two run and the rest wait; parallel would run them all
  crews:
    workshop: {size: $fitters, cost_rate: 50000 / 1 y}
studies:
  options:
    kind: compare
    precision: 0.02                               # enough to rank these, and much quicker than the default
    policies:
      today: {}
      second_fitter: {fitters: 2}
      fourth_machine: {machines: 4}
