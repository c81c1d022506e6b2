package mathml

import (
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/testkit"
)

func TestConvert(t *testing.T) {
	for tex, want := range map[string]string{
		`\mu_{10} - 0.5`: "<msub><mi>μ</mi><mrow><mn>10</mn></mrow></msub><mo>−</mo><mn>0.5</mn>",
		`\frac12`:        "<mfrac><mn>1</mn><mn>2</mn></mfrac>",
		`Y^1_i`:          "<msubsup><mi>Y</mi><mi>i</mi><mrow><mn>1</mn></mrow></msubsup>",
		`a < \text{<b>}`: "<mi>a</mi><mo>&lt;</mo><mtext>&lt;b&gt;</mtext>",
		`\hat\tau_w \le1`: `<msub><mover accent="true"><mi>τ</mi><mo stretchy="false">^</mo></mover>` +
			`<mi>w</mi></msub><mo>≤</mo><mn>1</mn>`,
	} {
		if got := kit.Must(Convert(tex, false)); got != "<math><mrow>"+want+"</mrow></math>" {
			t.Errorf("%s gives %s", tex, got)
		}
	}
	for tex, want := range map[string]string{
		`\begin{x}`: `\begin is not known`, `{a`: "not closed", `a^`: "missing",
		`\text{a`: "not closed", `\`: "not known",
	} {
		_, err := Convert(tex, true)
		kit.Fails(t, err, want)
	}
}
