# Two trip valves whose failures show only in a proof test. How often must they be tested? Illustrative figures.
name: Proof tests
parameters:
  interval: 1 y
  offset: $interval          # the second valve's first test; half the interval staggers the two
  needed: 1
model:
  components:
    valve1: &valve
      life: {exponential: {rate: 0.00001}}
      hidden: true           # a failure waits for the next test
      inspection: {every: $interval, schedule: calendar, takes: 0}
      corrective: replace
      repairs: {replace: {takes: 0}}
    valve2:
      <<: *valve             # like valve1, but for the key below
      inspection: {every: $interval, schedule: calendar, first: $offset, takes: 0}
  structure: {parallel: [valve1, valve2], need: $needed}
  while_down: {wear: true}   # a valve can fail whether or not the other has
studies:
  layouts:
    kind: compare
    policies:
      together: {}
      staggered: {offset: $interval / 2}
      both_needed: {needed: 2}
  longest_interval:          # the fewest tests that keep the unavailability under a limit
    kind: optimize
    maximize: $interval
    vary: {interval: {min: 1 week, max: 5 y}}
    subject_to: [unavailability <= 0.001]
