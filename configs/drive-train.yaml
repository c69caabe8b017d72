# Which machine should be overhauled, given the condition of both? All figures are illustrative.
name: The best rule for a drive train
currency: €
model:
  downtime_cost: 500                # per hour
  components:
    motor:
      stages:
        good: {wear: {exponential: {mean: 5000}}}
        fair: {wear: {exponential: {mean: 2000}}}
        poor: {wear: {exponential: {mean: 900}}}
      corrective: rebuild           # today, both run until they fail
      repairs: &repairs             # named here, and used again below as *repairs
        overhaul: {takes: {exponential: {mean: 24}}, cost: 3000}
        patch: {to: poor, takes: {exponential: {mean: 40}}, cost: 7000}
        rebuild: {takes: {exponential: {mean: 60}}, cost: 9000}
    pump:
      stages:
        good: {wear: {exponential: {mean: 3000}}}
        fair: {wear: {exponential: {mean: 1500}}}
        poor: {wear: {exponential: {mean: 500}}}
      corrective: rebuild
      repairs: *repairs
studies:
  best_rule:
    kind: policy
    minimize: cost_rate
    decide:                         # what the rule may order
      motor: {working: [overhaul], failed: [patch, rebuild]}
      pump: {working: [overhaul], failed: [patch, rebuild]}
