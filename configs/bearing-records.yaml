# From a workbook of bearing lives to a replacement age, with its uncertainty.
# The records are simulated and the costs illustrative.
name: Bearing replacement, from simulated records
parameters: {age: 8000, failure_cost: 9000}
uncertain:                         # the fitted life carries its own uncertainty; this adds another
  failure_cost: {triangular: {min: 6000, mode: 9000, max: 14000}}
data:
  bearing:
    file: bearing-records.xlsx
    sheet: Bearings
    fit: weibull
    columns: {time: Running hours, failed: Status}    # role: the header in the sheet
model:
  downtime_cost: 200
  components:
    bearing:
      life: {fitted: bearing}
      preventive: {age: $age, do: planned}
      corrective: unplanned
      repairs:
        planned: {takes: 4 h, cost: 1200}
        unplanned: {takes: 1 d, cost: $failure_cost}
studies:
  fit: {kind: fit}
  cheapest:
    kind: optimize
    minimize: cost_rate
    vary: &ages {age: {min: 500, max: 20000, log: true}}
  cautious:                        # the least cost in a bad case: the 90th percentile over the uncertainty
    kind: optimize
    minimize: p90(cost_rate)
    vary: *ages
  policies:                        # gives each policy's chance of being best
    kind: compare
    policies:
      today: {}
      every_20_weeks: {age: 20 weeks}
      every_26_weeks: {age: 26 weeks}
      run_to_failure: {age: never}
