package main

import (
	"strings"
	"testing"
)

// coded is synthetic. Standard input can be read only once, so these tests also cover a second reading.
const coded = `y,resp,base,lab,pain (0=none),note,flag
999,9,9,<=0.1,9,n=0,Y
8,8,8,0.5,0,NA,
9,1,NA,0.7,1,ok,
`

func TestMissingValuesForOneColumn(t *testing.T) {
	for _, c := range []struct{ flags, column, want string }{
		{"--na|resp=9", "resp", " 8 1"},
		{"--na|resp=9", "base", "9 8 "},
		{"--na|RESP=8,9", "resp", "  1"},
		{"--na|resp=8,9", "y", "999 8 9"},
		{"--na|y=999,resp=9", "y", " 8 9"},
		{"--na|y=999|--na|resp=9", "resp", " 8 1"},
		{"--na|pain (0=none)=9", "pain (0=none)", " 0 1"},
		{"--na|lab=<=0.1", "lab", " 0.5 0.7"},
		{"--blank|flag=N", "flag", "Y N N"},

		// A value with no column before it is for all, in place of the usual ones.
		{"--na|resp=8|--na|9", "base", " 8 NA"},
		{"--na|9,resp=8", "base", " 8 NA"},
		{"--na|<=0.1", "lab", " 0.5 0.7"},
		{"--na|n=0", "note", " NA ok"},
		{"--na|", "base", "9 8 NA"},
	} {
		o := invoke(t, coded, "inspect - --dump", strings.Split(c.flags, "|")...)
		wantSame(t, c.flags, o.column(t, c.column), c.want)
		o.omits(t, "There is no column")
	}
}

func TestMissingValuesForNoColumnAreRefused(t *testing.T) {
	for _, flags := range []string{"--na rsp=9", "--na y=999,rsp=9", "--blank rsp=N"} {
		invoke(t, coded, "inspect - "+flags).refused(t, exitBadData, `no column "rsp"`, `did you mean "resp"`)
	}
	for flags, says := range map[string]string{
		"--na resp=": "needs the values", "--blank flag": "as in --blank resp=N", "--blank flag=": "as in --blank",
		"--blank flag=N --blank FLAG=Y": "keep one",
	} {
		invoke(t, coded, "inspect - "+flags).refused(t, exitBadUsage, says)
	}

	enterCases(t)
	line := "analyze trial.csv --external external_clean.csv" + twoFileFlags
	invoke(t, "", line+"--na rsp=9").refused(t, exitBadData, `no file has a column "rsp"`)
	invoke(t, "", line+"--na arm=9").agrees(t, invoke(t, "", line))
}
