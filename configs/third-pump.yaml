# Does a third pump pay, once common cause is counted? All figures are illustrative.
name: A third pump
currency: €
labels: {pumps: Number of pumps, beta: Share of failures in common, screens: Price of the screens}
parameters: {pumps: 2, beta: 0.1, screens: 0}
model:
  downtime_cost: 3000                             # per hour without cooling water
  life_cycle: {life: 20 y, discount_rate: 0.08}
  components:
    intake:
      life: {exponential: {mean: 25 y}}
      corrective: mend
      repairs: {mend: {takes: {exponential: {mean: 12}}, cost: 2000}}
      attributes: {price: $screens}
    pump:
      count: $pumps
      life: {exponential: {mean: 1 y}}
      idle_wear: 0.1                              # an idle pump fails at a tenth of the running rate
      start_failure: 0.02
      corrective: mend
      repairs: {mend: {takes: {exponential: {mean: 3 d}}, cost: 6000}}
      attributes: {price: 48000}                  # installed
  structure: {series: [intake, {standby: [pump]}]}
  crews: {fitter: {size: 1}}
  common_causes:
    debris: {members: [pump], beta: $beta}        # this share of the failures takes out every pump at once
studies:
  if_independent:
    kind: compare
    set: {beta: 0}
    policies: {two_pumps: {}, three_pumps: {pumps: 3}}
  with_common_cause:
    kind: compare
    policies:
      two_pumps: {}
      three_pumps: {pumps: 3}
      finer_screens: {beta: 0.03, screens: 48000} # the same money, spent on the cause
  weak_spots:
    kind: sensitivity
    analysis: importance
    set: {pumps: 3}
