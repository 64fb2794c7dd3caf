package nn

import (
	"fmt"
	"math"
)

// depthBlock keeps the panel of b that a tile reads in the first-level cache.
const depthBlock = 96

// Gemm adds matrix products to c. It keeps scratch memory, and its zero value is ready.
// Each entry is summed in the order of the inner index, so a row of the result does
// not depend on the other rows, and the AVX and AVX-512 kernels agree to the bit, as do SSE and plain Go.
type Gemm struct{ left, right Matrix }

// AB adds a·b to c.
func (*Gemm) AB(c, a, b *Matrix) { sgemm(c, operand{a.Data, a.Rows, a.Cols, a.Cols, 1}, b) }

// AtB adds aᵀ·b to c.
func (*Gemm) AtB(c, a, b *Matrix) { sgemm(c, operand{a.Data, a.Cols, a.Rows, 1, a.Cols}, b) }

// ABt adds a·bᵀ to c. The kernels need the right factor by rows, so it transposes b, or else a and c.
func (g *Gemm) ABt(c, a, b *Matrix) {
	if level < avx && a.Rows < 4 {
		addDots(c, a, b)
		return
	}
	if a.Rows%lanes != 0 || len(b.Data) <= len(a.Data)+2*len(c.Data) {
		transpose(&g.right, b)
		g.AB(c, a, &g.right)
		return
	}
	transpose(&g.right, a)
	transpose(&g.left, c)
	g.AB(&g.left, b, &g.right)
	transpose(c, &g.left)
}

// addDots is ABt for so few rows that transposing b would cost more than the product. It groups its sums as sgemmPlain does.
func addDots(c, a, b *Matrix) {
	checkShapes(c, a.Rows, a.Cols, b.Cols, b.Rows)
	for i := range c.Rows {
		row := c.Row(i)
		for j := 0; j < len(row); j += 2 {
			next := min(j+1, len(row)-1)
			row[j], row[next] = twoDots(row[j], row[next], a.Row(i), b.Row(j), b.Row(next))
		}
	}
}

// twoDots returns s + x·y and t + x·z.
func twoDots(s, t float32, x, y, z []float32) (float32, float32) {
	y, z = y[:len(x)], z[:len(x)]
	for k := 3; k < len(x); k += 4 {
		s += float32(x[k-3]*y[k-3]) + x[k-2]*y[k-2] + x[k-1]*y[k-1] + x[k]*y[k]
		t += float32(x[k-3]*z[k-3]) + x[k-2]*z[k-2] + x[k-1]*z[k-1] + x[k]*z[k]
	}
	for k := len(x) &^ 3; k < len(x); k++ {
		s += x[k] * y[k]
		t += x[k] * z[k]
	}
	return s, t
}

func checkShapes(c *Matrix, aRows, aCols, bRows, bCols int) {
	if c.Rows != aRows || c.Cols != bCols || aCols != bRows {
		panic(fmt.Sprintf("multiplying %d×%d by %d×%d into %d×%d", aRows, aCols, bRows, bCols, c.Rows, c.Cols))
	}
}

func transpose(dst, src *Matrix) {
	dst.Resize(src.Cols, src.Rows)
	// Four rows at a time, so that writes fall together.
	r := 0
	for ; r+4 <= src.Rows; r += 4 {
		r0, r1, r2, r3 := src.Row(r), src.Row(r+1), src.Row(r+2), src.Row(r+3)
		for c := range r0 {
			*(*[4]float32)(dst.Data[c*src.Rows+r:]) = [4]float32{r0[c], r1[c], r2[c], r3[c]}
		}
	}
	for ; r < src.Rows; r++ {
		for c, x := range src.Row(r) {
			dst.Data[c*src.Rows+r] = x
		}
	}
}

// sumRows adds every row of x to the one row of sum.
func sumRows(sum, x *Matrix) { sgemm(sum, operand{[]float32{1}, 1, x.Rows, 0, 0}, x) }

// operand is the left factor, which the kernels read an entry at a time and so with any strides.
type operand struct {
	data             []float32
	rows, depth      int
	rowStep, colStep int
}

// tile adds the product of some rows of a and some columns of b to c. Steps are in bytes.
type tile func(c, a, b *float32, depth, aRowStep, aColStep, step int)

// tiling is a pair of kernels for a number of columns: for four rows, which may be nil, and for one.
type tiling struct {
	cols      int
	four, one tile
}

func sgemm(c *Matrix, a operand, b *Matrix) {
	checkShapes(c, a.rows, a.depth, b.Rows, b.Cols)
	for k := 0; k < a.depth; k += depthBlock {
		depth, j := min(depthBlock, a.depth-k), 0
		for _, t := range tilings[level] {
			for ; j+t.cols <= c.Cols; j += t.cols {
				for i := 0; i < c.Rows; {
					kernel, rows := t.four, 4
					if kernel == nil || i+rows > c.Rows {
						kernel, rows = t.one, 1
					}
					kernel(&c.Data[i*c.Cols+j], &a.data[i*a.rowStep+k*a.colStep], &b.Data[k*b.Cols+j],
						depth, 4*a.rowStep, 4*a.colStep, 4*c.Cols)
					i += rows
				}
			}
		}
		if j < c.Cols {
			sgemmPlain(c, a, b, j, k, k+depth)
		}
	}
}

// sgemmPlain covers the columns from j on, and the inner indices from start to end. It takes two rows and
// four inner indices at a time, which is what 16 registers hold. Stored results depend on how its sums are
// grouped, and on which product stays unfused where the compiler fuses: the conversions to float32 fix that.
func sgemmPlain(c *Matrix, a operand, b *Matrix, j, start, end int) {
	whole := start + (end-start)&^3
	for i := 0; i < c.Rows && whole > start; i += 2 {
		left, right := a.data[i*a.rowStep+start*a.colStep:], b.Data[start*b.Cols+j:whole*b.Cols]
		if i+1 < c.Rows {
			addToRows(c.Row(i)[j:], c.Row(i + 1)[j:], left, right, a.rowStep, a.colStep, b.Cols)
		} else {
			addToRow(c.Row(i)[j:], left, right, a.colStep, b.Cols)
		}
	}
	for k := whole; k < end; k++ {
		for i := range c.Rows {
			axpyPlain(c.Row(i)[j:], a.data[i*a.rowStep+k*a.colStep], b.Row(k)[j:])
		}
	}
}

// addToRows adds to two rows their multiples of the rows of b, which lie step apart and come in fours.
func addToRows(upper, lower, a, b []float32, aRowStep, aColStep, step int) {
	n := len(upper)
	lower = lower[:n]
	for at, k := 0, 0; at < len(b); at, k = at+4*step, k+4*aColStep {
		u0, u1, u2, u3 := a[k+unfused*aColStep], a[k+fused*aColStep], a[k+2*aColStep], a[k+3*aColStep]
		l0, l1, l2, l3 := a[k+aRowStep+unfused*aColStep], a[k+aRowStep+fused*aColStep], a[k+aRowStep+2*aColStep], a[k+aRowStep+3*aColStep]
		if allZero(u0, u1, u2, u3) && allZero(l0, l1, l2, l3) {
			continue
		}
		b0, b1, b2, b3 := b[at+unfused*step:][:n], b[at+fused*step:][:n], b[at+2*step:][:n], b[at+3*step:][:n]
		for x := range upper {
			x0, x1, x2, x3 := b0[x], b1[x], b2[x], b3[x]
			upper[x] += float32(u0*x0) + u1*x1 + u2*x2 + u3*x3
			lower[x] += float32(l0*x0) + l1*x1 + l2*x2 + l3*x3
		}
	}
}

func addToRow(row, a, b []float32, aColStep, step int) {
	n := len(row)
	for at, k := 0, 0; at < len(b); at, k = at+4*step, k+4*aColStep {
		a0, a1, a2, a3 := a[k+unfused*aColStep], a[k+fused*aColStep], a[k+2*aColStep], a[k+3*aColStep]
		if allZero(a0, a1, a2, a3) {
			continue
		}
		b0, b1, b2, b3 := b[at+unfused*step:][:n], b[at+fused*step:][:n], b[at+2*step:][:n], b[at+3*step:][:n]
		for x := range row {
			row[x] += float32(a0*b0[x]) + a1*b1[x] + a2*b2[x] + a3*b3[x]
		}
	}
}

// allZero takes one branch and not four, since zeros after a ReLU cannot be predicted.
func allZero(a, b, c, d float32) bool {
	return math.Float32bits(a)|math.Float32bits(b)|math.Float32bits(c)|math.Float32bits(d) == 0
}
