package main

// These cases try the features that take several flags together.

// followUpCases try times to an event, and missing outcomes.
func followUpCases() []releaseCase {
	const timed = followed + " --time days --horizon 200 "
	const byCox = timed + "--event ended=died --competing moved "

	var cases []releaseCase
	for _, input := range []string{
		byCox + "--event-name death --censoring-model cox --censoring-covariates x1",
		timed + "--censored ended=lost,moved --censoring-model km --summary rmst",
		followed + " --outcome y --missing-outcome drop",
	} {
		for _, c := range []target{analyzeTarget, crossTarget, pilotTarget, validateTarget} {
			cases = append(cases, c.with(input, "--estimator aug-const"))
		}
	}

	const weighted = followed + " --outcome partial --missing-outcome weight"
	for _, c := range []target{analyzeTarget, crossTarget} {
		cases = append(cases,
			c.with(byCox, "--summary risk --curves"+svgFigures),
			c.with(byCox, "--summary average-hazard --estimator aug-const --curve-times 100,150"),
			c.with(weighted, "--estimator aug-const --missing-shifts -1,0,1"))
	}

	const scenario = "--estimator aug-me --censored-share 0.2 --shape 1.5 --horizon 2 --summary rmst " +
		"--censoring-model km"
	return append(cases, validateTarget.with(weighted, ""),
		runTarget.with("censored", scenario), designTarget.with("--scenario censored", scenario),
		releaseCase{line: "ecx analyze " + byCox + "--drop-external-treated --curves --format csv"})
}

// priorCases try a prior for b, with one source and with several.
func priorCases() []releaseCase {
	const prior = "--estimator aug-prior --prior normal:0.1 --vague-sd 2 "
	const several = followed + " --outcome y --by-source"

	refused := crossTarget.with(continuous, prior+"--type-i-cap 0.2")
	refused.exit, refused.pins = exitBadUsage, nil

	// A cap chooses the weight by the type I error, so only names are kept.
	capped, designed := analyzeTarget.with(continuous, prior+"--type-i-cap 0.2"),
		designTarget.with("--scenario sim1", prior+"--type-i-cap 0.2")
	capped.pins, designed.pins = capped.pins[:1], designed.pins[:1]

	return []releaseCase{
		refused, capped, designed,
		analyzeTarget.with(continuous, prior+"--vague-weight 0.2 --power-at 0.5 --sensitivity"+svgFigures),
		analyzeTarget.with(several, "--estimator aug-prior --prior exchangeable:0.1", values(".sources[]", ".b")...),
		crossTarget.with(continuous, prior+"--vague-weight 0.2 --power-at 0.5"),
		validateTarget.with(continuous, prior+"--vague-weight 0.2"),
		runTarget.with("sim1", prior+"--vague-weight 0.2"),
		designTarget.with("--scenario sim1", prior+"--vague-weight 0.2"),
		{line: "ecx analyze " + several + " --drop-external-treated --prior normal:0.1 --diagnostics --format csv"},
	}
}

// hypothesisCases try margins, one-sided tests and the randomization test.
func hypothesisCases() []releaseCase {
	const margin = "--estimator aug-const --null 0.3 --alternative "
	const permuted = " --randomization-test 50 --strata site --primary aug-const"

	return []releaseCase{
		analyzeTarget.with(continuous, margin+"greater"+permuted, values(".estimates[]", ".p .randomization.p")...),
		analyzeTarget.with(continuous, margin+"two-sided", values(".estimates[]", ".p")...),
		crossTarget.with(continuous, margin+"less"+permuted),
		runTarget.with("sim1", margin+"greater"),
		designTarget.with("--scenario sim1", margin+"greater"),
	}
}

// labelCases try the flags that word a report.
func labelCases() []releaseCase {
	const labels = "--estimator aug-const --report out/report.html --title Title --label y=Score --units y=points " +
		"--treatment-name Drug --control-name Placebo --population Adults --intercurrent-events Ignored"
	return []releaseCase{analyzeTarget.with(continuous, labels), crossTarget.with(continuous, labels)}
}

// inspectCases try each way to read a file.
func inspectCases() []releaseCase {
	cases := []releaseCase{{line: "ecx inspect pair.csv --dump"}}
	for _, input := range []string{
		"pair.csv --na -99 --verbatim region --where site=1", "book.xlsx --sheet b",
		"followed.csv --blank flag=N --date-order mdy", "colons.txt --delimiter :", "commas.txt --decimal ,",
		"latin2.csv --encoding iso-8859-2", "titled.csv --header-line 2",
	} {
		cases = append(cases, releaseCase{
			line: "ecx inspect " + input + " --format json", pins: values("", ".rows .columns[].name"),
		})
	}
	return cases
}
