# 18 unlike units in 9 pairs with one crew that serves by priority: 262,144 states.
# The rates are illustrative. The crew ties the pairs together, so the whole chain is built and solved.
name: Shared crew
model:
  components:
    u0: {life: {exponential: {rate: 0.0010}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0500}}}}}
    u1: {life: {exponential: {rate: 0.0011}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0525}}}}}
    u2: {life: {exponential: {rate: 0.0012}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0550}}}}}
    u3: {life: {exponential: {rate: 0.0013}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0575}}}}}
    u4: {life: {exponential: {rate: 0.0014}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0600}}}}}
    u5: {life: {exponential: {rate: 0.0015}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0625}}}}}
    u6: {life: {exponential: {rate: 0.0016}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0650}}}}}
    u7: {life: {exponential: {rate: 0.0017}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0675}}}}}
    u8: {life: {exponential: {rate: 0.0018}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0700}}}}}
    u9: {life: {exponential: {rate: 0.0019}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0725}}}}}
    u10: {life: {exponential: {rate: 0.0020}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0750}}}}}
    u11: {life: {exponential: {rate: 0.0021}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0775}}}}}
    u12: {life: {exponential: {rate: 0.0022}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0800}}}}}
    u13: {life: {exponential: {rate: 0.0023}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0825}}}}}
    u14: {life: {exponential: {rate: 0.0024}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0850}}}}}
    u15: {life: {exponential: {rate: 0.0025}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0875}}}}}
    u16: {life: {exponential: {rate: 0.0026}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0900}}}}}
    u17: {life: {exponential: {rate: 0.0027}}, corrective: fix, repairs: {fix: {takes: {exponential: {rate: 0.0925}}}}}
  structure:
    series:
      - parallel: [u0, u1]
      - parallel: [u2, u3]
      - parallel: [u4, u5]
      - parallel: [u6, u7]
      - parallel: [u8, u9]
      - parallel: [u10, u11]
      - parallel: [u12, u13]
      - parallel: [u14, u15]
      - parallel: [u16, u17]
  crews: {shop: {size: 1, order: priority}}
  while_down: {wear: true}
studies:
  today: {kind: evaluate, method: exact}
