# From a register of 36 tags to a maintenance plan. The register and all its figures are illustrative.
name: A plan for a small works
currency: €
parameters:
  life: 10 y              # Weibull scale. Each of these is replaced by the row's cell, where it has one.
  shape: 2
  seal_life: 4 y
  breakdown_cost: 10000
  repair_time: 48
  run: 0                  # running time since the last overhaul
  age: 5 y                # today's age for an overhaul
  seal_age: never         # today, seals run until they leak
model:
  downtime_cost: 900
  types:
    pump:
      start: {age: $run}
      modes:
        seal:
          life: {weibull: {shape: 2.5, scale: $seal_life}}
          preventive: {age: $seal_age, do: change seal}
          corrective: mend leak
        bearing:
          life: {weibull: {shape: $shape, scale: $life}}
          preventive: {age: $age, do: change bearings}
          corrective: rebuild
      repairs:
        change seal: {takes: 2, cost: 900}
        mend leak: {takes: 12, cost: 2500}
        change bearings: {takes: 6, cost: 2500}
        rebuild: {takes: $repair_time, cost: $breakdown_cost}
    compressor: &machine
      start: {age: $run}
      life: {weibull: {shape: $shape, scale: $life}}
      preventive: {age: $age, do: overhaul}
      corrective: rebuild
      repairs: {overhaul: {takes: 36, cost: 25000}, rebuild: &rebuild {takes: $repair_time, cost: $breakdown_cost}}
    exchanger:
      <<: *machine
      repairs: {overhaul: {takes: 16, cost: 9000}, rebuild: *rebuild}
    motor:
      <<: *machine
      repairs: {overhaul: {takes: 3, cost: 1500}, rebuild: *rebuild}
    transmitter:
      <<: *machine
      repairs: {overhaul: {takes: 1, cost: 600}, rebuild: *rebuild}
  register: {file: works.xlsx, columns: {name: Tag, type: Type}}
studies:
  plan:
    kind: optimize
    minimize: cost_rate
    today: "2027-01-01"
    vary:
      age: {min: 3 months, max: 30 y, log: true, each: true, standard: [1 y, 2 y, 4 y, 8 y]}
      seal_age: {min: 3 months, max: 30 y, log: true, each: true, standard: [1 y, 2 y, 4 y, 8 y]}
