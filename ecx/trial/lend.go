package trial

import "github.com/ecxstats/go-ecx/ecx/internal/bridge"

// lender has what package planfile needs of this one, and users do not.
type lender struct{}

func init() { bridge.Lend[bridge.Plans[Plan]](lender{}) }

func (lender) DataFiles(p Plan) []string { return p.dataFiles() }

func (lender) MovedTo(p Plan, path string) Plan { return p.movedTo(path) }

func (lender) WithText(p Plan, text string) Plan { return p.withText(text) }
