//go:build generate

// Gen writes the vector kernels of package nn.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	ConstraintExpr("amd64")
	for _, rows := range []int{4, 1} {
		tile(rows, 4, 16, ZMM)
		tile(rows, 2, 16, ZMM)
		tile(rows, 2, 8, YMM)
		tile(rows, 1, 8, YMM)
	}
	for _, vectors := range []int{8, 4, 1} {
		tileSSE(vectors)
	}
	axpy()
	dot()
	keepPositive()
	addRows()
	adam()
	flushAll()
	Generate()
}

func begin(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	Pragma("noescape")
}

func end() {
	VZEROUPPER()
	RET()
}

func load(name string) reg.Register { return Load(Param(name), GP64()) }

// broadcast reads a parameter from memory, because the form that reads a register needs AVX2.
func broadcast(name string, to reg.VecVirtual) {
	parameter, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	VBROADCASTSS(parameter.Addr, to)
}

// eachVector runs body for every eight of n floats; at gives their place in an array.
func eachVector(n reg.Register, body func(at func(array reg.Register) Mem)) {
	i := GP64()
	XORQ(i, i)
	Label("vector")
	body(func(array reg.Register) Mem { return Mem{Base: array, Index: i, Scale: 4} })
	ADDQ(Imm(8), i)
	CMPQ(i, n)
	JLT(LabelRef("vector"))
}

// tile keeps rows × vectors sums in registers while it walks the inner index.
func tile(rows, vectors, lanes int, vector func() reg.VecVirtual) {
	begin(fmt.Sprintf("tile%dx%d", rows, vectors*lanes), "func(c, a, b *float32, depth, aRowStep, aColStep, step int)")
	c, a, b, depth := load("c"), load("a"), load("b"), load("depth")
	aRowStep, aColStep, step := load("aRowStep"), load("aColStep"), load("step")
	cRows, aRows := fourRows(c, step), fourRows(a, aRowStep)
	sums := make([]reg.VecVirtual, rows*vectors)
	place := func(i int) Mem { return cRows[i/vectors].Offset(4 * lanes * (i % vectors)) }
	for i := range sums {
		sums[i] = vector()
		VMOVUPS(place(i), sums[i])
	}
	Label("inner")
	right := make([]reg.VecVirtual, vectors)
	for j := range right {
		right[j] = vector()
		VMOVUPS(Mem{Base: b, Disp: 4 * lanes * j}, right[j])
	}
	for i := range rows {
		left := vector()
		VBROADCASTSS(aRows[i], left)
		for j := range right {
			VFMADD231PS(right[j], left, sums[i*vectors+j])
		}
	}
	ADDQ(aColStep, a)
	ADDQ(step, b)
	DECQ(depth)
	JNZ(LabelRef("inner"))
	for i := range sums {
		VMOVUPS(sums[i], place(i))
	}
	end()
}

// tileSSE covers one row with the instructions that every amd64 processor has.
// It groups its sums as the plain Go does, four inner indices at a time, so the two agree to the bit.
func tileSSE(vectors int) {
	begin(fmt.Sprintf("tileSSE1x%d", 4*vectors), "func(c, a, b *float32, depth, aRowStep, aColStep, step int)")
	c, a, b, depth := load("c"), load("a"), load("b"), load("depth")
	aColStep, step := load("aColStep"), load("step")
	aCols, bRows := fourRows(a, aColStep), fourRows(b, step)
	sums := make([]reg.VecVirtual, vectors)
	for j := range sums {
		sums[j] = XMM()
		MOVUPS(Mem{Base: c, Disp: 16 * j}, sums[j])
	}
	for _, group := range []int{4, 1} {
		inner, done := fmt.Sprint("inner", group), fmt.Sprint("done", group)
		Label(inner)
		CMPQ(depth, Imm(uint64(group)))
		JLT(LabelRef(done))
		left := make([]reg.VecVirtual, group)
		for k := range left {
			left[k] = XMM()
			MOVSS(aCols[k], left[k])
			SHUFPS(Imm(0), left[k], left[k])
		}
		for j, sum := range sums {
			products := make([]reg.VecVirtual, group)
			for k := range products {
				products[k] = XMM()
				MOVUPS(bRows[k].Offset(16*j), products[k])
				MULPS(left[k], products[k])
				if k > 0 {
					ADDPS(products[k], products[0])
				}
			}
			ADDPS(products[0], sum)
		}
		LEAQ(Mem{Base: a, Index: aColStep, Scale: uint8(group)}, a)
		LEAQ(Mem{Base: b, Index: step, Scale: uint8(group)}, b)
		SUBQ(Imm(uint64(group)), depth)
		JMP(LabelRef(inner))
		Label(done)
	}
	for j, sum := range sums {
		MOVUPS(sum, Mem{Base: c, Disp: 16 * j})
	}
	RET()
}

func fourRows(base, step reg.Register) []Mem {
	triple := GP64()
	LEAQ(Mem{Base: step, Index: step, Scale: 2}, triple)
	return []Mem{{Base: base}, {Base: base, Index: step, Scale: 1}, {Base: base, Index: step, Scale: 2}, {Base: base, Index: triple, Scale: 1}}
}

func axpy() {
	begin("axpyAVX", "func(y, x *float32, n int, factor float32)")
	y, x, factor := load("y"), load("x"), YMM()
	broadcast("factor", factor)
	eachVector(load("n"), func(at func(reg.Register) Mem) {
		sum := YMM()
		VMOVUPS(at(y), sum)
		VFMADD231PS(at(x), factor, sum)
		VMOVUPS(sum, at(y))
	})
	end()
}

func dot() {
	begin("dotAVX", "func(x, y *float32, n int) float32")
	x, y, sum := load("x"), load("y"), YMM()
	VXORPS(sum, sum, sum)
	eachVector(load("n"), func(at func(reg.Register) Mem) {
		left := YMM()
		VMOVUPS(at(x), left)
		VFMADD231PS(at(y), left, sum)
	})
	half := XMM()
	VEXTRACTF128(Imm(1), sum, half)
	VADDPS(sum.AsX(), half, half)
	VHADDPS(half, half, half)
	VHADDPS(half, half, half)
	VZEROUPPER()
	Store(half, ReturnIndex(0))
	RET()
}

// Predicates of VCMPPS. Both hold for NaN, which must not be hidden.
const (
	notLess        = 5
	notLessOrEqual = 6
)

func keepPositive() {
	begin("keepPositiveAVX", "func(x, gate *float32, n int)")
	x, gate, zero := load("x"), load("gate"), YMM()
	VXORPS(zero, zero, zero)
	eachVector(load("n"), func(at func(reg.Register) Mem) {
		v := YMM()
		VMOVUPS(at(gate), v)
		VCMPPS(Imm(notLessOrEqual), zero, v, v)
		VANDPS(at(x), v, v)
		VMOVUPS(v, at(x))
	})
	end()
}

func addRows() {
	begin("addRowsAVX", "func(dst, src *float32, to, from *int32, weight *float32, terms, rowBytes int)")
	dst, src, to, from, weight := load("dst"), load("src"), load("to"), load("from"), load("weight")
	terms, rowBytes, term, cols := load("terms"), load("rowBytes"), GP64(), GP64()
	MOVQ(rowBytes, cols)
	SHRQ(Imm(2), cols)
	XORQ(term, term)
	Label("term")
	row := func(matrix, numbers reg.Register) reg.Register {
		address := GP64()
		MOVLQSX(Mem{Base: numbers, Index: term, Scale: 4}, address)
		IMULQ(rowBytes, address)
		ADDQ(matrix, address)
		return address
	}
	y, x, factor := row(dst, to), row(src, from), YMM()
	VBROADCASTSS(Mem{Base: weight, Index: term, Scale: 4}, factor)
	eachVector(cols, func(at func(reg.Register) Mem) {
		sum := YMM()
		VMOVUPS(at(y), sum)
		VFMADD231PS(at(x), factor, sum)
		VMOVUPS(sum, at(y))
	})
	INCQ(term)
	CMPQ(term, terms)
	JLT(LabelRef("term"))
	end()
}

func adam() {
	begin("adamAVX", "func(weight, grad, mean, square *float32, n int, constants *float32)")
	weight, grad, mean, square, constants := load("weight"), load("grad"), load("mean"), load("square"), load("constants")
	offset := -4
	next := func() reg.VecVirtual {
		v := YMM()
		offset += 4
		VBROADCASTSS(Mem{Base: constants, Disp: offset}, v)
		return v
	}
	scale, beta1, rest1, beta2, rest2, epsilon, rate, keep, negligible := next(), next(), next(), next(), next(), next(), next(), next(), next()
	zero := YMM()
	VXORPS(zero, zero, zero)
	flush := func(v reg.VecVirtual) { zeroIfBelow(v, negligible, zero) }
	eachVector(load("n"), func(at func(reg.Register) Mem) {
		g, m, v, w := YMM(), YMM(), YMM(), YMM()
		VMULPS(at(grad), scale, g)
		flush(g)
		VMOVUPS(zero, at(grad))
		VMULPS(at(mean), beta1, m)
		VFMADD231PS(g, rest1, m)
		flush(m)
		VMOVUPS(m, at(mean))
		VMULPS(g, g, g)
		VMULPS(at(square), beta2, v)
		VFMADD231PS(g, rest2, v)
		flush(v)
		VMOVUPS(v, at(square))
		VSQRTPS(v, v)
		VADDPS(epsilon, v, v)
		VDIVPS(v, m, m)
		VMULPS(at(weight), keep, w)
		VFNMADD231PS(m, rate, w)
		flush(w)
		VMOVUPS(w, at(weight))
	})
	end()
}

func zeroIfBelow(v, limit, zero reg.VecVirtual) {
	size := YMM()
	VSUBPS(v, zero, size)
	VMAXPS(v, size, size)
	VCMPPS(Imm(notLess), limit, size, size)
	VANDPS(size, v, v)
}

func flushAll() {
	begin("flushAVX", "func(x *float32, n int, limit float32)")
	x, limit, zero := load("x"), YMM(), YMM()
	broadcast("limit", limit)
	VXORPS(zero, zero, zero)
	eachVector(load("n"), func(at func(reg.Register) Mem) {
		v := YMM()
		VMOVUPS(at(x), v)
		zeroIfBelow(v, limit, zero)
		VMOVUPS(v, at(x))
	})
	end()
}
