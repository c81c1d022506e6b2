# A plan of version 1, with every section. Users have stored such files, so never edit this one or version1.json,
# which is what it means. If they no longer agree, mend the reader.
ecx-plan: 1
common:
  file: data/patients.csv
  join: [data/outcomes.csv]
  id: USUBJID
  where: VISIT=12,24
  na: ["AVAL=8,9", NA]
  source: STUDY=007
  arm: ARM
  control: NO
  drop-external-treated: true
  covariates: AGE, log(BILI),"site, pooled"
  missing: indicator
  missing-outcome: weight
  horizon: 1.0e+3
  level: 0.9
  alternative: less
  bound: 0.1
  label:
    - ARM=1=Low, once daily
select:
  where: [AGE>=18, "REGION=EU,US"]
  method: match
  covariates: [AGE]
  ratio: 2
  caliper: 0.2
  exact: SEX
analyses:
  - &score
    name: score
    role: primary
    outcome: AVAL
    doses: [1.10, 1.1]
    subgroups: [SEX, AGE>=65]
    estimand: att
    scale: difference
    "null": 0.5
    population: >-
      Adults with
      the disease
    intercurrent-events: "Treatment policy: all values are used"
    estimate-decimals: 0
  - <<: *score
    name: "2020-01-01"
    role: sensitivity
    sensitivity-of: score
    covariates: []
    drop-external-treated: false
    bound: []
    known-b: 0
    sensitivity-b: -0.5,0,0.5
    seed: 18446744073709551615
  - name: "null"
    role: secondary
    arm: ARM=1.10
    time: DAYS
    event: CNSR=0
    summary: rmst
testing:
  method: sequence
  family: [score/1.10, "null"]
report:
  baseline: [AGE, SEX]
  p-decimals: 4
