package mathml

import (
	"strings"
	"unicode"
)

func pairs(list string) map[string]string {
	table := map[string]string{}
	for fields := strings.Fields(list); len(fields) > 1; fields = fields[2:] {
		table[fields[0]] = fields[1]
	}
	return table
}

// The tables go from a command's name to what it writes.
var (
	letters = pairs(`alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι
		kappa κ lambda λ mu μ nu ν xi ξ pi π rho ρ sigma σ tau τ upsilon υ phi ϕ varphi φ chi χ psi ψ omega ω
		ell ℓ infty ∞ partial ∂ top ⊤ emptyset ∅ prime ′ % % & & # # _ _ $ $`)
	uprightLetters = pairs(`Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω nabla ∇`)

	operators = pairs(`mid ∣ le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ ll ≪ gg ≫ lt < gt > approx ≈ sim ∼ simeq ≃ equiv ≡
		propto ∝ pm ± mp ∓ times × div ÷ cdot ⋅ circ ∘ ast ∗ star ⋆ otimes ⊗ wedge ∧ land ∧ vee ∨ lor ∨ neg ¬
		in ∈ notin ∉ subset ⊂ subseteq ⊆ cup ∪ cap ∩ setminus ∖ forall ∀ exists ∃ perp ⊥ colon : int ∫
		dots … ldots … cdots ⋯ vdots ⋮ ddots ⋱`)
	arrows = pairs(`to → rightarrow → leftarrow ← gets ← leftrightarrow ↔ Rightarrow ⇒ Leftarrow ⇐ Leftrightarrow ⇔
		implies ⟹ Longrightarrow ⟹ iff ⟺ longrightarrow ⟶ mapsto ↦ rightsquigarrow ⇝`)
	fences = pairs(`{ { } } lbrace { rbrace } | ‖ Vert ‖ lVert ‖ rVert ‖ vert | lvert | rvert |
		langle ⟨ rangle ⟩ lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉`)

	// largeOperators and limits take their scripts above and below in a displayed formula.
	largeOperators = pairs(`sum ∑ prod ∏ bigcup ⋃ bigcap ⋂`)
	limits         = strings.Fields(`lim min max sup inf`)
	functions      = strings.Fields(`log ln exp Pr det arg sin cos tan tanh`)

	accents = pairs(`hat ˆ widehat ˆ tilde ˜ widetilde ˜ dot ˙ ddot ¨ check ˇ vec →`)
	spaces  = pairs(`, 0.17em : 0.22em ; 0.28em quad 1em qquad 2em`)
	// sizes are the heights of the fences after \big and its like.
	sizes = pairs(`big 1.2em Big 1.8em bigg 2.4em Bigg 3em`)
)

// An alphabet is a style of letter. Browsers draw one only from Unicode's own characters for it.
type alphabet struct {
	// capital, small, zero and alpha are where its A, a, 0 and α are, or 0 if it has none.
	capital, small, zero, alpha rune
	// elsewhere has the letters that Unicode had before the rest.
	elsewhere map[string]string
}

var alphabets = map[string]alphabet{
	"mathbf":     {capital: 0x1D400, small: 0x1D41A, zero: 0x1D7CE, alpha: 0x1D6C2},
	"boldsymbol": {capital: 0x1D468, small: 0x1D482, zero: 0x1D7CE, alpha: 0x1D736},
	"mathsf":     {capital: 0x1D5A0, small: 0x1D5BA, zero: 0x1D7E2},
	"mathcal":    {capital: 0x1D49C, elsewhere: pairs(`B ℬ E ℰ F ℱ H ℋ I ℐ L ℒ M ℳ R ℛ`)},
	"mathbb": {
		capital: 0x1D538, small: 0x1D552, zero: 0x1D7D8, elsewhere: pairs(`C ℂ H ℍ N ℕ P ℙ Q ℚ R ℝ Z ℤ`),
	},
}

func (a alphabet) spell(r rune) string {
	switch {
	case a.elsewhere[string(r)] != "":
		return a.elsewhere[string(r)]
	case 'A' <= r && r <= 'Z' && a.capital != 0:
		r += a.capital - 'A'
	case 'a' <= r && r <= 'z' && a.small != 0:
		r += a.small - 'a'
	case r < unicode.MaxASCII && unicode.IsDigit(r) && a.zero != 0:
		r += a.zero - '0'
	case 'α' <= r && r <= 'ω' && a.alpha != 0:
		r += a.alpha - 'α'
	}
	return string(r)
}
