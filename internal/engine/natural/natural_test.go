package natural

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

// nearWordEdge draws numbers around powers of two, where carries go wrong.
func nearWordEdge(r *rand.Rand) *big.Int {
	b := new(big.Int).Lsh(big.NewInt(1+r.Int64N(3)), uint([]int{0, 31, 62, 63, 64, 65, 126, 127, 128, 200}[r.IntN(10)]))
	return b.Abs(b.Add(b, big.NewInt(r.Int64N(5)-2)))
}

func TestArithmeticEqualsBigInt(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 20000 {
		x, y, word := nearWordEdge(r), nearWordEdge(r), 1+r.Uint64()>>r.IntN(64)>>1
		n, m := FromBig(new(big.Int).Set(x)), FromBig(new(big.Int).Set(y))
		check := func(name string, got Number, want *big.Int) {
			if got.Big().Cmp(want) != 0 || got.IsZero() != (want.Sign() == 0) {
				t.Fatalf("%s of %v, %v, %d = %v, want %v", name, x, y, word, got, want)
			}
		}
		check("Plus", n.Plus(m), new(big.Int).Add(x, y))
		check("Times", n.Times(m), new(big.Int).Mul(x, y))
		check("Scaled", n.Scaled(word), new(big.Int).Mul(x, new(big.Int).SetUint64(word)))
		check("Over", n.Over(word), new(big.Int).Quo(x, new(big.Int).SetUint64(word)))
		if n.Compare(m) != x.Cmp(y) {
			t.Fatalf("Compare(%v, %v) = %d", x, y, n.Compare(m))
		}
		if x.Cmp(y) >= 0 {
			check("Minus", n.Minus(m), new(big.Int).Sub(x, y))
		}
	}
}
