package nn

import "fmt"

// depthBlock keeps the panel of b that a tile reads in the first-level cache.
const depthBlock = 96

// Gemm adds matrix products to c. It keeps scratch memory, and its zero value is ready.
// Each entry is summed in the order of the inner index, so a row of the result does
// not depend on the other rows, and the AVX and AVX-512 kernels agree to the bit.
type Gemm struct{ left, right Matrix }

// AB adds a·b to c.
func (*Gemm) AB(c, a, b *Matrix) { sgemm(c, operand{a.Data, a.Rows, a.Cols, a.Cols, 1}, b) }

// AtB adds aᵀ·b to c.
func (*Gemm) AtB(c, a, b *Matrix) { sgemm(c, operand{a.Data, a.Cols, a.Rows, 1, a.Cols}, b) }

// ABt adds a·bᵀ to c. The kernels need the right factor by rows, so it transposes b, or else a and c.
func (g *Gemm) ABt(c, a, b *Matrix) {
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

// tiling is a pair of kernels for a number of columns: for four rows and for one.
type tiling struct {
	cols      int
	four, one tile
}

func sgemm(c *Matrix, a operand, b *Matrix) {
	if c.Rows != a.rows || c.Cols != b.Cols || a.depth != b.Rows {
		panic(fmt.Sprintf("multiplying %d×%d by %d×%d into %d×%d", a.rows, a.depth, b.Rows, b.Cols, c.Rows, c.Cols))
	}
	for k := 0; k < a.depth; k += depthBlock {
		depth, j := min(depthBlock, a.depth-k), 0
		for _, t := range tilings[level] {
			for ; j+t.cols <= c.Cols; j += t.cols {
				for i := 0; i < c.Rows; {
					kernel, rows := t.four, 4
					if i+rows > c.Rows {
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

// sgemmPlain covers the columns from j on, and the inner indices from start to end.
func sgemmPlain(c *Matrix, a operand, b *Matrix, j, start, end int) {
	for i := range c.Rows {
		row, left, k := c.Row(i)[j:], a.data[i*a.rowStep:], start
		for ; k+4 <= end; k += 4 {
			a0, a1, a2, a3 := left[k*a.colStep], left[(k+1)*a.colStep], left[(k+2)*a.colStep], left[(k+3)*a.colStep]
			b0, b1, b2, b3 := b.Row(k)[j:][:len(row)], b.Row(k + 1)[j:][:len(row)], b.Row(k + 2)[j:][:len(row)], b.Row(k + 3)[j:][:len(row)]
			for x := range row {
				row[x] += a0*b0[x] + a1*b1[x] + a2*b2[x] + a3*b3[x]
			}
		}
		for ; k < end; k++ {
			axpyPlain(row, left[k*a.colStep], b.Row(k)[j:])
		}
	}
}
