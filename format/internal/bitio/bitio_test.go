package bitio

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

func TestWorkedEncoding(t *testing.T) {
	if got := Pack(nil, []int32{5, 3, 1, 0, 4, 2}, 3); !bytes.Equal(got, []byte{0x5D, 0x40, 0x01}) {
		t.Errorf("Pack = % X", got)
	}
}

func TestGammaRoundTrip(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	values := make([]uint64, 5000)
	var w Writer
	for i := range values {
		values[i] = 1 + rng.Uint64N(1<<(1+rng.IntN(56))-1)
		w.Gamma(values[i])
	}
	w.Align()
	stream, at := append(w.Bytes, make([]byte, Padding)...), uint(0)
	for _, want := range values {
		got, next := Gamma(stream, at)
		if got != want || int(next-at) != GammaLen(want) {
			t.Fatalf("read %d in %d bits, want %d in %d", got, next-at, want, GammaLen(want))
		}
		at = next
	}
	if v, _ := Gamma(stream, at); v != 0 {
		t.Fatalf("read %d past the end", v)
	}
}
