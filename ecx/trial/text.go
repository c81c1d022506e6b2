package trial

import "encoding/json"

// withText is the plan with the text that it has just been read from.
func (p Plan) withText(text string) Plan {
	p.Origin.text, p.Origin.asRead = text, p.inJSON()
	return p
}

// Text is that of the plan's file. If it has none, or a program has changed it since, this is its JSON.
func (p Plan) Text() (text string, isOfFile bool) {
	if now := p.inJSON(); p.Origin.text == "" || now != p.Origin.asRead {
		return now, false
	}
	return p.Origin.text, true
}

// inJSON adds each analysis's cleared keys, which the plan's own JSON lacks.
func (p Plan) inJSON() string {
	whole := struct {
		Plan
		Cleared map[string][]string `json:"cleared,omitempty"`
	}{p, map[string][]string{}}
	for _, a := range p.Analyses {
		if len(a.Cleared) > 0 {
			whole.Cleared[a.Name] = a.Cleared
		}
	}

	text, err := json.MarshalIndent(whole, "", "  ")
	if err != nil {
		return "The plan cannot be written out: " + err.Error()
	}
	return string(text)
}
