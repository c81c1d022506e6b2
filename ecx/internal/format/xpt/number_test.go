package xpt

import (
	"encoding/binary"
	"encoding/hex"
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	kit "github.com/ecxstats/go-ecx/ecx/internal/dev/testkit"
)

// Each value follows from IBM's definition, sign x 0.fraction x 16^(exponent - 64):
// C2 76A is -(0x76A / 16^3) x 16^2, which is -118.625.
func TestNumber(t *testing.T) {
	for field, want := range map[string]float64{
		"0000000000000000": 0,
		"4110000000000000": 1,
		"C110000000000000": -1,
		"4120000000000000": 2,
		"4080000000000000": 0.5,
		"4264000000000000": 100,
		"C276A00000000000": -118.625,
		"401999999999999A": 0.1,
		"413243F6A8885A30": math.Pi,
		// Short fields.
		"4110":   1,
		"C276A0": -118.625,
		// The least normal value, and the greatest, which rounds up to 16^63.
		"0010000000000000": 0x1p-260,
		"7FFFFFFFFFFFFFFE": 0x1p252,
		// haven writes the infinities so.
		"7FFFFFFFFFFFFFFF": math.Inf(1),
		"FFFFFFFFFFFFFFFF": math.Inf(-1),
		// This starts with a full stop, as a missing value does.
		"2E10000000000000": 0x1p-76,
	} {
		got, code := Number(kit.Must(hex.DecodeString(field)))
		if math.Float64bits(got) != math.Float64bits(want) || code != "" {
			t.Errorf("%s: %v with code %q, want %v", field, got, code, want)
		}
	}
}

// The same definition in exact arithmetic gives the nearest float64 to any pattern.
func TestNumberRoundsToNearest(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		field := binary.BigEndian.AppendUint64(nil, rng.Uint64())

		fraction := new(big.Float).SetInt(new(big.Int).SetBytes(field[1:]))
		want, _ := fraction.SetMantExp(fraction, 4*(int(field[0]%128)-64-14)).Float64()
		if field[0] >= 128 {
			want = -want
		}

		got, _ := Number(field)
		if got != want {
			t.Fatalf("%X: %v, want %v", field, got, want)
		}
	}
}

// A missing value is its character, and then zeros.
func TestMissingNumbers(t *testing.T) {
	for first, want := range map[byte]string{'.': "", '_': "._", 'A': ".A", 'R': ".R", 'Z': ".Z"} {
		got, code := Number([]byte{first, 0, 0, 0, 0, 0, 0, 0})
		if !math.IsNaN(got) || code != want {
			t.Errorf("%c: %v with code %q, want NaN with %q", first, got, code, want)
		}
	}

	for _, first := range []byte{'A' - 1, 'Z' + 1, 0x80} {
		got, code := Number([]byte{first, 0})
		if got != 0 || code != "" {
			t.Errorf("%X: %v with code %q, want 0", first, got, code)
		}
	}
}
