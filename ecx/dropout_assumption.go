package ecx

// A DropoutAssumption says what becomes of treated patients after their last visit.
type DropoutAssumption string

// The assumptions about dropout.
const (
	// MissingAtRandom has them go on like the treated who stayed and had the same history.
	MissingAtRandom DropoutAssumption = "mar"
	// JumpToReference has them lose the treatment's effect at once.
	JumpToReference DropoutAssumption = "jump-to-reference"
	// CopyIncrements has them keep the effect that they had, and then change as the controls do.
	CopyIncrements DropoutAssumption = "copy-increments"
)
