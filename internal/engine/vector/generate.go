//go:build ignore

// This program writes the AVX2 intersection kernel.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func main() {
	TEXT("intersectBlocks", NOSPLIT, "func(dst, a, b []int32, packing *[256][8]int32) (i, j, n int)")
	dst := Load(Param("dst").Base(), GP64())
	a, lastA := Load(Param("a").Base(), GP64()), Load(Param("a").Len(), GP64())
	b, lastB := Load(Param("b").Base(), GP64()), Load(Param("b").Len(), GP64())
	packing := Load(Param("packing"), GP64())
	i, j, n := GP64(), GP64(), GP64()
	XORQ(i, i)
	XORQ(j, j)
	XORQ(n, n)
	SUBQ(Imm(8), lastA)
	SUBQ(Imm(8), lastB)

	Label("block")
	CMPQ(i, lastA)
	JG(LabelRef("done"))
	CMPQ(j, lastB)
	JG(LabelRef("done"))
	block, equal := YMM(), YMM()
	VMOVDQU(Mem{Base: a, Index: i, Scale: 4}, block)
	VPXOR(equal, equal, equal)
	for lane := range 8 {
		other := YMM()
		VPBROADCASTD(Mem{Base: b, Index: j, Scale: 4, Disp: 4 * lane}, other)
		VPCMPEQD(block, other, other)
		VPOR(other, equal, equal)
	}
	lanes, found, shuffle := GP64(), GP64(), YMM()
	VMOVMSKPS(equal, lanes.As32())
	POPCNTQ(lanes, found)
	SHLQ(Imm(5), lanes)
	VMOVDQU(Mem{Base: packing, Index: lanes, Scale: 1}, shuffle)
	VPERMD(block, shuffle, block)
	VMOVDQU(block, Mem{Base: dst, Index: n, Scale: 4})
	ADDQ(found, n)

	Comment("Leave the block that ends first, or both.")
	end, nextI, nextJ := GP32(), lanes, found
	LEAQ(Mem{Base: i, Disp: 8}, nextI)
	LEAQ(Mem{Base: j, Disp: 8}, nextJ)
	MOVL(Mem{Base: a, Index: i, Scale: 4, Disp: 28}, end)
	CMPL(end, Mem{Base: b, Index: j, Scale: 4, Disp: 28})
	CMOVQLE(nextI, i)
	CMOVQGE(nextJ, j)
	JMP(LabelRef("block"))

	Label("done")
	VZEROUPPER()
	Store(i, Return("i"))
	Store(j, Return("j"))
	Store(n, Return("n"))
	RET()
	Generate()
}
