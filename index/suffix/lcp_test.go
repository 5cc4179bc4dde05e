package suffix

import "testing"

func TestCommonPrefixSeesEveryByte(t *testing.T) {
	a, b := make([]byte, 1500), make([]byte, 1500)
	for i := range b {
		b[i] = 1
		if got := commonPrefix(a, b); got != i {
			t.Fatalf("the first difference is at %d, not %d", i, got)
		}
		b[i] = 0
	}
}
