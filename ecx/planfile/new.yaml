# yaml-language-server: $schema=ecx-plan.schema.json
#
# The plan of a whole trial. Replace each word in CAPITALS, and remove the "# " before any key that you want. Then:
#
#   ecx plan check FILE.yaml     finds its faults, without looking at an outcome
#   ecx plan select FILE.yaml    shows which external patients it chooses
#   ecx plan lock FILE.yaml      fixes the plan, the baseline data and those patients
#   ecx plan run FILE.yaml       does the analyses, once the outcomes are in; add --report or --word for documents
#
# Under common and analyses, any long flag of "ecx analyze --help" is a key, without its dashes.
# In [brackets] a comma ends an item, so put quotes round an item that has one: ["region=EU,US"].
ecx-plan: 1

# What the analyses share. An analysis may give any of these keys a value of its own, or [] to do without it.
common:
  file: PATIENTS.csv                # paths start from this file's folder
  id: ID_COLUMN
  source: SOURCE_COLUMN=TRIAL       # marks the trial's rows; the rest are external controls
  # external: [EXTERNAL.csv]        # or, in place of source, files of external controls
  # join: [OUTCOMES.csv]            # joined by id; it need not exist until the plan is run
  arm: ARM_COLUMN=TREATED
  # control: CONTROL                # needed if there are other arms
  covariates: [COVARIATE_1, COVARIATE_2]
  # missing: indicator              # keeps patients who lack a covariate; the default is drop
  # alternative: greater            # or less: the side of benefit, for a one-sided test at 2.5%

# How external patients are chosen, without sight of an outcome or an arm. No trial patient is ever removed.
# Without this section all are used.
# select:
#   where: [COVARIATE_1>=18]        # entry criteria
#   method: match                   # none, trim (to common support) or match (on the propensity score)
#   covariates: [COVARIATE_1]       # those of the score; the default is common's
#   ratio: 2                        # the most matches for one trial patient
#   caliper: 0.2                    # the furthest match, in standard deviations of the score
#   exact: [SUBGROUP_COLUMN]        # columns in which a match must agree

analyses:
  - name: primary
    role: primary                   # or secondary
    outcome: OUTCOME_COLUMN         # or OUTCOME_COLUMN=EVENT, if it is binary

    # The estimand.
    population: WHO COULD ENTER THE TRIAL
    intercurrent-events: HOW EVENTS SUCH AS STOPPING TREATMENT ARE DEALT WITH
    estimand: att                   # the effect in the trial's population; or ate, atc or ato
    scale: difference               # or ratio or odds-ratio

    primary: aug-const              # the estimator whose result is reported and tested
    # "null": -0.1                  # a non-inferiority margin
    # doses: [LOW, HIGH]            # values of the arm's column, each against the control
    # subgroups: [SUBGROUP_COLUMN, COVARIATE_1>=65]

  # A sensitivity analysis takes its keys from common, and none from the analysis that it varies.
  - name: trial-only
    sensitivity-of: primary
    outcome: OUTCOME_COLUMN
    estimator: [ancova]

  # A prior for b, the difference between trial and external controls. A lock needs all its parts stated.
  # - name: with-prior
  #   sensitivity-of: primary
  #   outcome: OUTCOME_COLUMN
  #   primary: aug-prior
  #   prior: normal:0.1
  #   vague-weight: 0.2
  #   vague-sd: 1

  # A time to an event.
  # - name: survival
  #   role: secondary
  #   time: TIME_COLUMN
  #   event: STATUS_COLUMN=EVENT
  #   horizon: 365                  # in the units of the time
  #   summary: risk                 # or rmst or average-hazard

  # An outcome at several visits.
  # - name: repeated
  #   join: [VISITS.csv]            # with a row for each patient and visit
  #   outcome: VALUE_COLUMN
  #   visit: VISIT_COLUMN
  #   at: Week 24                   # the visit that is tested
  #   baseline: Baseline            # its outcome is a covariate, and is locked

# Holds down the chance of any false claim over a family of analyses. An analysis with doses stands for them all.
# A sequence tests in the family's order. Give its analyses an alternative, or harm would pass as benefit does.
# testing:
#   method: holm                    # holm, sequence or max-t
#   family: [primary, survival]

# The tables of a study report.
# report:
#   baseline: [COVARIATE_1, COVARIATE_2, SUBGROUP_COLUMN]   # the default is the covariates and the subgroups
#   categorical: [SUBGROUP_COLUMN]  # those of them whose numbers are codes
#   estimate-decimals: 2
#   p-decimals: 4
