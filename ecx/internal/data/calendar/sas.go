package calendar

import (
	"regexp"
	"strings"
)

// These match the names of SAS's formats for a count of days, for a count of seconds since 1960, and for a
// count of seconds since midnight. A format such as DTDATE or E8601DN shows only a date, but of a count of seconds.
// The letters B, C, D, N, P and S choose a separator. EURDF has a twin for each language, such as DEUDF.
var (
	sasDateFormat = anyOf(
		`DATE|DAY|DOWNAME|JULDAY|JULIAN|MONNAME|MONTH|MONYY|QTRR?|WEEKDAY|WEEKDAT[EX]|WEEK[UVW]|WORDDAT[EX]|YEAR|YYMON`,
		`(DDMMYY|MMDDYY|YYMMDD|MMYY|YYMM|YYQR?)[BCDNPS]?|YYWEEK[UVW]|YYQZ|PDJUL[GI]`,
		`(E|B|IS|ND)8601DA|NLDATE[A-Z]*|[A-Z]{3}DF(DD|DE|DN|DWN|MN|MY|WDX|WKX)`,
		`MINGUO|NENGO|HDATE|HEBDATE|JDATE[A-Z]*|JNENGOW?`)
	sasDateTimeFormat = anyOf(
		`DATETIME|DATEAMPM|MDYAMPM|DT(DATE|MONYY|WKDATX|YEAR|YYQC|WEEKV)`,
		`(E|B|IS|ND)8601(D[NTXZ]|LX)|NLDATM[A-Z]*|[A-Z]{3}DFDT|JDATETM|JNENGOTW?`)
	sasClockFormat = anyOf(`TIME|TIMEAMPM|TOD|HHMM|HOUR|MMSS|(E|B|IS|ND)8601(T[MXZ]|LZ)|NLTIM(E|AP)`)
)

func anyOf(patterns ...string) *regexp.Regexp {
	return regexp.MustCompile(`^(` + strings.Join(patterns, "|") + `)$`)
}

// OfSASFormat is the scale of a variable that has the format, such as DATE9. or DATETIME20.3.
func OfSASFormat(format string) Scale {
	name := strings.ToUpper(strings.TrimRight(strings.TrimSpace(format), "0123456789."))
	switch {
	case sasDateTimeFormat.MatchString(name):
		return SASDateTime
	case sasDateFormat.MatchString(name):
		return SASDate
	case sasClockFormat.MatchString(name):
		return SASClock
	}
	return Scale{}
}
