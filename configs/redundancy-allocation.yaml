# Redundancy allocation with mixed part types: Fyffe, Hines and Lee, IEEE Trans. Reliability 17 (1968), Table I.
# s3b is how many parts of type b go in subsystem 3. A life is set so that a part lasts one unit of time with the
# published reliability.
name: Fourteen subsystems
parameters:
  max_weight: 191
  s1a: 1
  s1b: 0
  s1c: 0
  s1d: 0
  s2a: 1
  s2b: 0
  s2c: 0
  s3a: 1
  s3b: 0
  s3c: 0
  s3d: 0
  s4a: 1
  s4b: 0
  s4c: 0
  s5a: 1
  s5b: 0
  s5c: 0
  s6a: 1
  s6b: 0
  s6c: 0
  s6d: 0
  s7a: 1
  s7b: 0
  s7c: 0
  s8a: 1
  s8b: 0
  s8c: 0
  s9a: 1
  s9b: 0
  s9c: 0
  s9d: 0
  s10a: 1
  s10b: 0
  s10c: 0
  s11a: 1
  s11b: 0
  s11c: 0
  s12a: 1
  s12b: 0
  s12c: 0
  s12d: 0
  s13a: 1
  s13b: 0
  s13c: 0
  s14a: 1
  s14b: 0
  s14c: 0
  s14d: 0
model:
  components:
    s1a: {count: $s1a, life: {exponential: {rate: -log(0.9)}}, attributes: {price: 1, weight: 3}}
    s1b: {count: $s1b, life: {exponential: {rate: -log(0.93)}}, attributes: {price: 1, weight: 4}}
    s1c: {count: $s1c, life: {exponential: {rate: -log(0.91)}}, attributes: {price: 2, weight: 2}}
    s1d: {count: $s1d, life: {exponential: {rate: -log(0.95)}}, attributes: {price: 2, weight: 5}}
    s2a: {count: $s2a, life: {exponential: {rate: -log(0.95)}}, attributes: {price: 2, weight: 8}}
    s2b: {count: $s2b, life: {exponential: {rate: -log(0.94)}}, attributes: {price: 1, weight: 10}}
    s2c: {count: $s2c, life: {exponential: {rate: -log(0.93)}}, attributes: {price: 1, weight: 9}}
    s3a: {count: $s3a, life: {exponential: {rate: -log(0.85)}}, attributes: {price: 2, weight: 7}}
    s3b: {count: $s3b, life: {exponential: {rate: -log(0.9)}}, attributes: {price: 3, weight: 5}}
    s3c: {count: $s3c, life: {exponential: {rate: -log(0.87)}}, attributes: {price: 1, weight: 6}}
    s3d: {count: $s3d, life: {exponential: {rate: -log(0.92)}}, attributes: {price: 4, weight: 4}}
    s4a: {count: $s4a, life: {exponential: {rate: -log(0.83)}}, attributes: {price: 3, weight: 5}}
    s4b: {count: $s4b, life: {exponential: {rate: -log(0.87)}}, attributes: {price: 4, weight: 6}}
    s4c: {count: $s4c, life: {exponential: {rate: -log(0.85)}}, attributes: {price: 5, weight: 4}}
    s5a: {count: $s5a, life: {exponential: {rate: -log(0.94)}}, attributes: {price: 2, weight: 4}}
    s5b: {count: $s5b, life: {exponential: {rate: -log(0.93)}}, attributes: {price: 2, weight: 3}}
    s5c: {count: $s5c, life: {exponential: {rate: -log(0.95)}}, attributes: {price: 3, weight: 5}}
    s6a: {count: $s6a, life: {exponential: {rate: -log(0.99)}}, attributes: {price: 3, weight: 5}}
    s6b: {count: $s6b, life: {exponential: {rate: -log(0.98)}}, attributes: {price: 3, weight: 4}}
    s6c: {count: $s6c, life: {exponential: {rate: -log(0.97)}}, attributes: {price: 2, weight: 5}}
    s6d: {count: $s6d, life: {exponential: {rate: -log(0.96)}}, attributes: {price: 2, weight: 4}}
    s7a: {count: $s7a, life: {exponential: {rate: -log(0.91)}}, attributes: {price: 4, weight: 7}}
    s7b: {count: $s7b, life: {exponential: {rate: -log(0.92)}}, attributes: {price: 4, weight: 8}}
    s7c: {count: $s7c, life: {exponential: {rate: -log(0.94)}}, attributes: {price: 5, weight: 9}}
    s8a: {count: $s8a, life: {exponential: {rate: -log(0.81)}}, attributes: {price: 3, weight: 4}}
    s8b: {count: $s8b, life: {exponential: {rate: -log(0.9)}}, attributes: {price: 5, weight: 7}}
    s8c: {count: $s8c, life: {exponential: {rate: -log(0.91)}}, attributes: {price: 6, weight: 6}}
    s9a: {count: $s9a, life: {exponential: {rate: -log(0.97)}}, attributes: {price: 2, weight: 8}}
    s9b: {count: $s9b, life: {exponential: {rate: -log(0.99)}}, attributes: {price: 3, weight: 9}}
    s9c: {count: $s9c, life: {exponential: {rate: -log(0.96)}}, attributes: {price: 4, weight: 7}}
    s9d: {count: $s9d, life: {exponential: {rate: -log(0.91)}}, attributes: {price: 3, weight: 8}}
    s10a: {count: $s10a, life: {exponential: {rate: -log(0.83)}}, attributes: {price: 4, weight: 6}}
    s10b: {count: $s10b, life: {exponential: {rate: -log(0.85)}}, attributes: {price: 4, weight: 5}}
    s10c: {count: $s10c, life: {exponential: {rate: -log(0.9)}}, attributes: {price: 5, weight: 6}}
    s11a: {count: $s11a, life: {exponential: {rate: -log(0.94)}}, attributes: {price: 3, weight: 5}}
    s11b: {count: $s11b, life: {exponential: {rate: -log(0.95)}}, attributes: {price: 4, weight: 6}}
    s11c: {count: $s11c, life: {exponential: {rate: -log(0.96)}}, attributes: {price: 5, weight: 6}}
    s12a: {count: $s12a, life: {exponential: {rate: -log(0.79)}}, attributes: {price: 2, weight: 4}}
    s12b: {count: $s12b, life: {exponential: {rate: -log(0.82)}}, attributes: {price: 3, weight: 5}}
    s12c: {count: $s12c, life: {exponential: {rate: -log(0.85)}}, attributes: {price: 4, weight: 6}}
    s12d: {count: $s12d, life: {exponential: {rate: -log(0.9)}}, attributes: {price: 5, weight: 7}}
    s13a: {count: $s13a, life: {exponential: {rate: -log(0.98)}}, attributes: {price: 2, weight: 5}}
    s13b: {count: $s13b, life: {exponential: {rate: -log(0.99)}}, attributes: {price: 3, weight: 5}}
    s13c: {count: $s13c, life: {exponential: {rate: -log(0.97)}}, attributes: {price: 2, weight: 6}}
    s14a: {count: $s14a, life: {exponential: {rate: -log(0.9)}}, attributes: {price: 4, weight: 6}}
    s14b: {count: $s14b, life: {exponential: {rate: -log(0.92)}}, attributes: {price: 4, weight: 7}}
    s14c: {count: $s14c, life: {exponential: {rate: -log(0.95)}}, attributes: {price: 5, weight: 6}}
    s14d: {count: $s14d, life: {exponential: {rate: -log(0.99)}}, attributes: {price: 6, weight: 9}}
  structure:
    series:
      - parallel: [s1a, s1b, s1c, s1d]
      - parallel: [s2a, s2b, s2c]
      - parallel: [s3a, s3b, s3c, s3d]
      - parallel: [s4a, s4b, s4c]
      - parallel: [s5a, s5b, s5c]
      - parallel: [s6a, s6b, s6c, s6d]
      - parallel: [s7a, s7b, s7c]
      - parallel: [s8a, s8b, s8c]
      - parallel: [s9a, s9b, s9c, s9d]
      - parallel: [s10a, s10b, s10c]
      - parallel: [s11a, s11b, s11c]
      - parallel: [s12a, s12b, s12c, s12d]
      - parallel: [s13a, s13b, s13c]
      - parallel: [s14a, s14b, s14c, s14d]
studies:
  best:
    kind: optimize
    horizon: 1
    maximize: reliability
    subject_to: [price <= 130, weight <= $max_weight]
    vary:
      s1a: &units {min: 0, max: 5, step: 1}
      s1b: *units
      s1c: *units
      s1d: *units
      s2a: *units
      s2b: *units
      s2c: *units
      s3a: *units
      s3b: *units
      s3c: *units
      s3d: *units
      s4a: *units
      s4b: *units
      s4c: *units
      s5a: *units
      s5b: *units
      s5c: *units
      s6a: *units
      s6b: *units
      s6c: *units
      s6d: *units
      s7a: *units
      s7b: *units
      s7c: *units
      s8a: *units
      s8b: *units
      s8c: *units
      s9a: *units
      s9b: *units
      s9c: *units
      s9d: *units
      s10a: *units
      s10b: *units
      s10c: *units
      s11a: *units
      s11b: *units
      s11c: *units
      s12a: *units
      s12b: *units
      s12c: *units
      s12d: *units
      s13a: *units
      s13b: *units
      s13c: *units
      s14a: *units
      s14b: *units
      s14c: *units
      s14d: *units
  by_weight:        # the 33 classic instances: the best design at each weight limit
    kind: sweep
    vary: {max_weight: {min: 159, max: 191, step: 1}}
    optimize: best
