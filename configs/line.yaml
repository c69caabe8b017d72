# Each machine has an age for planned work, and a younger one from which a stop is worth using. Illustrative figures.
name: A line with one fitter
currency: €
labels:
  age_m1: M1 planned age
  chance_m1: M1 age at a stop
  age_m2: M2 planned age
  chance_m2: M2 age at a stop
  age_m3: M3 planned age
  chance_m3: M3 age at a stop
  age_m4: M4 planned age
  chance_m4: M4 age at a stop
  age_m5: M5 planned age
  chance_m5: M5 age at a stop
  age_m6: M6 planned age
  chance_m6: M6 age at a stop
  age_m7: M7 planned age
  chance_m7: M7 age at a stop
  age_m8: M8 planned age
  chance_m8: M8 age at a stop
  age_m9: M9 planned age
  chance_m9: M9 age at a stop
  age_m10: M10 planned age
  chance_m10: M10 age at a stop
  age_m11: M11 planned age
  chance_m11: M11 age at a stop
  age_m12: M12 planned age
  chance_m12: M12 age at a stop
  age_m13: M13 planned age
  chance_m13: M13 age at a stop
  age_m14: M14 planned age
  chance_m14: M14 age at a stop
  age_m15: M15 planned age
  chance_m15: M15 age at a stop
parameters:
  age_m1: 3600
  chance_m1: 3600
  age_m2: 4300
  chance_m2: 4300
  age_m3: 3250
  chance_m3: 3250
  age_m4: 3600
  chance_m4: 3600
  age_m5: 1400
  chance_m5: 1400
  age_m6: 2400
  chance_m6: 2400
  age_m7: 2700
  chance_m7: 2700
  age_m8: 4350
  chance_m8: 4350
  age_m9: 2100
  chance_m9: 2100
  age_m10: 1400
  chance_m10: 1400
  age_m11: 2450
  chance_m11: 2450
  age_m12: 2600
  chance_m12: 2600
  age_m13: 3800
  chance_m13: 3800
  age_m14: 2750
  chance_m14: 2750
  age_m15: 1200
  chance_m15: 1200
model:
  downtime_cost: 800
  while_down: {overrun: wait}
  crews: {fitter: {size: 1}}
  structure: {series: [m1, m2, m3, m4, m5, m6, m7, m8, m9, {parallel: [m10, m11]}, {parallel: [m12, m13]}, {parallel: [m14, m15]}]}
  components:
    m1:
      life: {weibull: {shape: 2.7, scale: 7200}}
      preventive: {age: $age_m1, do: planned}
      opportunistic: {do: planned, min_age: $chance_m1}
      corrective: breakdown
      repairs:
        planned: {takes: 8, cost: 400}
        breakdown: {takes: {lognormal: {mean: 22, sd: 10}}, cost: 12000}
    m2:
      life: {weibull: {shape: 2.4, scale: 8600}}
      preventive: {age: $age_m2, do: planned}
      opportunistic: {do: planned, min_age: $chance_m2}
      corrective: breakdown
      repairs:
        planned: {takes: 8, cost: 1000}
        breakdown: {takes: {lognormal: {mean: 28, sd: 10}}, cost: 12000}
    m3:
      life: {weibull: {shape: 2.5, scale: 6500}}
      preventive: {age: $age_m3, do: planned}
      opportunistic: {do: planned, min_age: $chance_m3}
      corrective: breakdown
      repairs:
        planned: {takes: 6, cost: 500}
        breakdown: {takes: {lognormal: {mean: 17, sd: 10}}, cost: 12000}
    m4:
      life: {weibull: {shape: 2.8, scale: 7200}}
      preventive: {age: $age_m4, do: planned}
      opportunistic: {do: planned, min_age: $chance_m4}
      corrective: breakdown
      repairs:
        planned: {takes: 7, cost: 900}
        breakdown: {takes: {lognormal: {mean: 35, sd: 10}}, cost: 11000}
    m5:
      life: {weibull: {shape: 2.3, scale: 2800}}
      preventive: {age: $age_m5, do: planned}
      opportunistic: {do: planned, min_age: $chance_m5}
      corrective: breakdown
      repairs:
        planned: {takes: 5, cost: 1900}
        breakdown: {takes: {lognormal: {mean: 21, sd: 10}}, cost: 7000}
    m6:
      life: {weibull: {shape: 2.2, scale: 4800}}
      preventive: {age: $age_m6, do: planned}
      opportunistic: {do: planned, min_age: $chance_m6}
      corrective: breakdown
      repairs:
        planned: {takes: 6, cost: 800}
        breakdown: {takes: {lognormal: {mean: 16, sd: 10}}, cost: 11000}
    m7:
      life: {weibull: {shape: 2.3, scale: 5400}}
      preventive: {age: $age_m7, do: planned}
      opportunistic: {do: planned, min_age: $chance_m7}
      corrective: breakdown
      repairs:
        planned: {takes: 5, cost: 500}
        breakdown: {takes: {lognormal: {mean: 59, sd: 10}}, cost: 11000}
    m8:
      life: {weibull: {shape: 3.1, scale: 8700}}
      preventive: {age: $age_m8, do: planned}
      opportunistic: {do: planned, min_age: $chance_m8}
      corrective: breakdown
      repairs:
        planned: {takes: 4, cost: 1200}
        breakdown: {takes: {lognormal: {mean: 56, sd: 10}}, cost: 6000}
    m9:
      life: {weibull: {shape: 2.1, scale: 4200}}
      preventive: {age: $age_m9, do: planned}
      opportunistic: {do: planned, min_age: $chance_m9}
      corrective: breakdown
      repairs:
        planned: {takes: 8, cost: 1000}
        breakdown: {takes: {lognormal: {mean: 38, sd: 10}}, cost: 6000}
    m10:
      life: {weibull: {shape: 2.9, scale: 2800}}
      preventive: {age: $age_m10, do: planned}
      opportunistic: {do: planned, min_age: $chance_m10}
      corrective: breakdown
      repairs:
        planned: {takes: 5, cost: 1600}
        breakdown: {takes: {lognormal: {mean: 31, sd: 10}}, cost: 9000}
    m11:
      life: {weibull: {shape: 3.5, scale: 4900}}
      preventive: {age: $age_m11, do: planned}
      opportunistic: {do: planned, min_age: $chance_m11}
      corrective: breakdown
      repairs:
        planned: {takes: 3, cost: 1500}
        breakdown: {takes: {lognormal: {mean: 39, sd: 10}}, cost: 12000}
    m12:
      life: {weibull: {shape: 1.9, scale: 5200}}
      preventive: {age: $age_m12, do: planned}
      opportunistic: {do: planned, min_age: $chance_m12}
      corrective: breakdown
      repairs:
        planned: {takes: 5, cost: 1400}
        breakdown: {takes: {lognormal: {mean: 49, sd: 10}}, cost: 12000}
    m13:
      life: {weibull: {shape: 2.9, scale: 7600}}
      preventive: {age: $age_m13, do: planned}
      opportunistic: {do: planned, min_age: $chance_m13}
      corrective: breakdown
      repairs:
        planned: {takes: 4, cost: 900}
        breakdown: {takes: {lognormal: {mean: 52, sd: 10}}, cost: 9000}
    m14:
      life: {weibull: {shape: 2.7, scale: 5500}}
      preventive: {age: $age_m14, do: planned}
      opportunistic: {do: planned, min_age: $chance_m14}
      corrective: breakdown
      repairs:
        planned: {takes: 8, cost: 1600}
        breakdown: {takes: {lognormal: {mean: 18, sd: 10}}, cost: 4000}
    m15:
      life: {weibull: {shape: 3.3, scale: 2400}}
      preventive: {age: $age_m15, do: planned}
      opportunistic: {do: planned, min_age: $chance_m15}
      corrective: breakdown
      repairs:
        planned: {takes: 7, cost: 1600}
        breakdown: {takes: {lognormal: {mean: 50, sd: 10}}, cost: 12000}
studies:
  cheapest:
    kind: optimize
    minimize: cost_rate
    vary:
      age_m1: &range {min: 100, max: 20000, log: true}
      chance_m1: *range
      age_m2: *range
      chance_m2: *range
      age_m3: *range
      chance_m3: *range
      age_m4: *range
      chance_m4: *range
      age_m5: *range
      chance_m5: *range
      age_m6: *range
      chance_m6: *range
      age_m7: *range
      chance_m7: *range
      age_m8: *range
      chance_m8: *range
      age_m9: *range
      chance_m9: *range
      age_m10: *range
      chance_m10: *range
      age_m11: *range
      chance_m11: *range
      age_m12: *range
      chance_m12: *range
      age_m13: *range
      chance_m13: *range
      age_m14: *range
      chance_m14: *range
      age_m15: *range
      chance_m15: *range
