// Package natural has non-negative integers that never overflow and, below 2^128, never allocate.
package natural

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
)

// Number is an immutable non-negative integer. The zero value is 0.
type Number struct {
	lo, hi uint64
	big    *big.Int // set, with lo and hi zero, from 2^128 on
}

// Of returns n as a Number.
func Of(n uint64) Number { return Number{lo: n} }

// FromWords returns hi·2^64 + lo.
func FromWords(lo, hi uint64) Number { return Number{lo: lo, hi: hi} }

// Words returns n as two machine words, if it fits.
func (n Number) Words() (lo, hi uint64, fits bool) { return n.lo, n.hi, n.big == nil }

// FromBig takes over b, which must not be negative.
func FromBig(b *big.Int) Number {
	if b.BitLen() > 128 {
		return Number{big: b}
	}
	hi := new(big.Int).Rsh(b, 64)
	return Number{lo: b.Sub(b, new(big.Int).Lsh(hi, 64)).Uint64(), hi: hi.Uint64()}
}

// Round returns the Number nearest to f, which must not be negative. Infinity counts as the largest float64.
func Round(f float64) Number {
	if f < 0x1p63 {
		return Of(uint64(math.Round(f)))
	}
	b, _ := big.NewFloat(min(f, math.MaxFloat64)).Int(nil)
	return FromBig(b)
}

// Big returns n as a new big.Int.
func (n Number) Big() *big.Int {
	if n.big != nil {
		return new(big.Int).Set(n.big)
	}
	b := new(big.Int).SetUint64(n.hi)
	return b.Lsh(b, 64).Or(b, new(big.Int).SetUint64(n.lo))
}

// Float returns n rounded, or +Inf beyond the range of float64.
func (n Number) Float() float64 {
	if n.big != nil {
		f, _ := n.big.Float64()
		return f
	}
	return float64(n.hi)*0x1p64 + float64(n.lo)
}

func (n Number) String() string { return n.Big().String() }

// IsZero reports whether n is 0.
func (n Number) IsZero() bool { return n.lo|n.hi == 0 && n.big == nil }

// Compare returns -1, 0 or 1 as n is below, equal to or above m.
func (n Number) Compare(m Number) int {
	if n.big != nil || m.big != nil {
		return n.Big().Cmp(m.Big())
	}
	return cmp.Or(cmp.Compare(n.hi, m.hi), cmp.Compare(n.lo, m.lo))
}

// Plus returns n + m.
func (n Number) Plus(m Number) Number {
	lo, carry := bits.Add64(n.lo, m.lo, 0)
	hi, carry := bits.Add64(n.hi, m.hi, carry)
	if carry != 0 || n.big != nil || m.big != nil {
		return slowly((*big.Int).Add, n, m)
	}
	return Number{lo: lo, hi: hi}
}

// Minus returns n - m, for m at most n.
func (n Number) Minus(m Number) Number {
	if n.big != nil {
		return slowly((*big.Int).Sub, n, m)
	}
	lo, borrow := bits.Sub64(n.lo, m.lo, 0)
	hi, _ := bits.Sub64(n.hi, m.hi, borrow)
	return Number{lo: lo, hi: hi}
}

// Times returns n · m.
func (n Number) Times(m Number) Number {
	if m.hi != 0 {
		n, m = m, n
	}
	if m.hi != 0 || m.big != nil {
		return slowly((*big.Int).Mul, n, m)
	}
	return n.Scaled(m.lo)
}

// Scaled returns n · factor.
func (n Number) Scaled(factor uint64) Number {
	carry, lo := bits.Mul64(n.lo, factor)
	over, hi := bits.Mul64(n.hi, factor)
	hi, carry = bits.Add64(hi, carry, 0)
	if over|carry != 0 || n.big != nil {
		return slowly((*big.Int).Mul, n, Of(factor))
	}
	return Number{lo: lo, hi: hi}
}

// Over returns n / divisor, rounded down.
func (n Number) Over(divisor uint64) Number {
	if n.big != nil {
		return slowly((*big.Int).Quo, n, Of(divisor))
	}
	lo, _ := bits.Div64(n.hi%divisor, n.lo, divisor)
	return Number{lo: lo, hi: n.hi / divisor}
}

func slowly(operation func(z, x, y *big.Int) *big.Int, n, m Number) Number {
	x := n.Big()
	return FromBig(operation(x, x, m.Big()))
}
