//go:build generate

// Gen writes the vector kernels of package idgnn.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const dim, hidden, lanes = 16, 32, 8

func main() {
	ConstraintExpr("amd64")
	layer()
	addScaled()
	chebyshev()
	Generate()
}

func function(name, signature string, body func()) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
	body()
	VZEROUPPER()
	RET()
}

func load(name string) reg.Register { return Load(Param(name), GP64()) }

func vector(array reg.Register, i int) Mem { return Mem{Base: array, Disp: 4 * lanes * i} }

// layer takes two inputs at a time into separate sums, to hide the latency of the additions.
func layer() {
	function("layerAVX", "func(out, in, weights, bias *float32, n int)", func() {
		const vectors = hidden / lanes
		out, in, weights, bias, n := load("out"), load("in"), load("weights"), load("bias"), load("n")
		var sums [2][vectors]reg.VecVirtual
		for i := range vectors {
			sums[0][i], sums[1][i] = YMM(), YMM()
			VMOVUPS(vector(bias, i), sums[0][i])
			VXORPS(sums[1][i], sums[1][i], sums[1][i])
		}
		Label("pair")
		for half := range sums {
			x := YMM()
			VBROADCASTSS(Mem{Base: in, Disp: 4 * half}, x)
			for i, sum := range sums[half] {
				VFMADD231PS(vector(weights, half*vectors+i), x, sum)
			}
		}
		ADDQ(Imm(8), in)
		ADDQ(U32(8*hidden), weights)
		SUBQ(Imm(2), n)
		JGT(LabelRef("pair"))
		zero := YMM()
		VXORPS(zero, zero, zero)
		for i, sum := range sums[0] {
			VADDPS(sums[1][i], sum, sum)
			VMAXPS(zero, sum, sum)
			VMOVUPS(sum, vector(out, i))
		}
	})
}

func addScaled() {
	function("addScaledAVX", "func(sum, x *float32, factor float32)", func() {
		sum, x, factor := load("sum"), load("x"), YMM()
		address, err := Param("factor").Resolve()
		if err != nil {
			panic(err)
		}
		VBROADCASTSS(address.Addr, factor)
		for i := range dim / lanes {
			total := YMM()
			VMOVUPS(vector(sum, i), total)
			VFMADD231PS(vector(x, i), factor, total)
			VMOVUPS(total, vector(sum, i))
		}
	})
}

func chebyshev() {
	function("chebyshevAVX", "func(query, data *float32, n int) float32", func() {
		query, data, n := load("query"), load("data"), load("n")
		widest, gap := YMM(), YMM()
		VMOVUPS(vector(query, 0), widest)
		VSUBPS(vector(data, 0), widest, widest)
		Label("next")
		VMOVUPS(Mem{Base: query, Index: n, Scale: 4, Disp: -4 * lanes}, gap)
		VSUBPS(Mem{Base: data, Index: n, Scale: 4, Disp: -4 * lanes}, gap, gap)
		VMAXPS(gap, widest, widest)
		SUBQ(Imm(lanes), n)
		CMPQ(n, Imm(lanes))
		JGT(LabelRef("next"))
		low, other := widest.AsX(), XMM()
		VEXTRACTF128(Imm(1), widest, other)
		VMAXPS(other, low, low)
		for _, swap := range []uint64{0x4e, 0xb1} {
			VPERMILPS(Imm(swap), low, other)
			VMAXPS(other, low, low)
		}
		result, err := ReturnIndex(0).Resolve()
		if err != nil {
			panic(err)
		}
		VMOVSS(low, result.Addr)
	})
}
