// Package ecx estimates a treatment effect from a trial with external controls,
// by the method of Liu, Thomas, Holman and Li, "Leveraging External Controls in
// Clinical Trials: Estimands, Estimation, Assumptions".
//
// Rows fall in three groups: the trial's treated (Z=1, A=1), the trial's
// controls (Z=1, A=0) and the external controls (Z=0). With μza(X) the mean
// outcome of group (z, a) at covariates X, the systematic difference is
//
//	b(X) = μ10(X) − μ00(X)
//
// and a [Bias] states what is assumed of it. Mean exchangeability (ME) is b(X) = 0.
//
// [NewStudy] checks and encodes the data once. [Study.Estimate] gives one
// estimate, [Study.Compare] several, and [CrossAugment] augments each of several
// trials with the others' controls. [Study.Diagnose], [Study.Sensitivity] and
// [Study.Borrowing] help to decide how much to borrow.
//
// With [Columns.BySource] each external source has its own b, and [Study.Sources] compares them.
// [PriorBias] gives b a prior, which is Bayesian dynamic borrowing without any sampling.
//
// An outcome may be a [TimeToEvent], for which [Study.Curves] and [Study.KaplanMeier]
// give curves. One that is missing for some patients can be kept by [WeightOutcomes].
//
// [Join] gives the covariance of several results, [Adjust] tests them as one family,
// and [Interaction] tests that a subgroup's levels share one effect.
//
// The zero [Options] are the safe analysis: the effect in the trial's
// population, a constant b that is estimated, and a corrected 95% interval. It
// uses the [RandomizationFormula] in place of the paper's, so that a wrong outcome
// model or a b(X) that varies costs precision and causes no bias in large samples.
package ecx
