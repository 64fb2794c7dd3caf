package nn

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/mat"
	"gorgonia.org/gorgonia"

	"github.com/countercheck/countercheck/internal/arithmetic"
	"github.com/countercheck/countercheck/internal/testing/testkit"
)

var setNames = []string{"plain", "sse", "avx", "avx512"}

// atEachLevel returns what f gives with each instruction set that the processor has.
func atEachLevel(f func() []float32) (results [][]float32) {
	defer func() { level = detect() }()
	for level = plain; level <= detect(); level++ {
		results = append(results, f())
	}
	return results
}

func wantClose(t *testing.T, what string, want []float32, results [][]float32) {
	t.Helper()
	for set, got := range results {
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-4, 1e-4), cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("%s, %s:\n%s", what, setNames[set], diff)
		}
	}
	if len(results) > int(avx512) && !slices.Equal(results[avx], results[avx512]) {
		t.Fatalf("%s: AVX and AVX-512 differ", what)
	}
}

func TestProductsMatchGonum(t *testing.T) {
	for seed := range 30 {
		r := testkit.Rand(seed)
		m, n, k := 1+r.IntN(17), 1+r.IntN(130), 1+r.IntN(220)
		if seed%3 == 0 {
			m = 8
		}
		a, b, c := randomMatrix(r, m, k), randomMatrix(r, k, n), randomMatrix(r, m, n)
		want := slices.Clone(c.Data)
		gorgonia.WhichBLAS().Sgemm(blas.NoTrans, blas.NoTrans, m, n, k, 1, a.Data, k, b.Data, n, 1, want, n)
		for name, results := range productsAtEachLevel(c, a, b) {
			wantClose(t, fmt.Sprint(name, m, n, k), want, results)
		}
	}
}

// productsAtEachLevel returns c + a·b, by each of the three methods.
func productsAtEachLevel(c, a, b *Matrix) map[string][][]float32 {
	var g Gemm
	var at, bt Matrix
	transpose(&at, a)
	transpose(&bt, b)
	results := map[string][][]float32{}
	for name, multiply := range map[string]func(*Matrix){
		"AB":  func(c *Matrix) { g.AB(c, a, b) },
		"AtB": func(c *Matrix) { g.AtB(c, &at, b) },
		"ABt": func(c *Matrix) { g.ABt(c, a, &bt) },
	} {
		results[name] = atEachLevel(func() []float32 {
			var sum Matrix
			sum.CopyFrom(c)
			multiply(&sum)
			return sum.Data
		})
	}
	return results
}

// Task keys name the arithmetic but not the kernel, so the products without FMA must keep their order of sums.
func TestProductsWithoutFMAKeepTheirRounding(t *testing.T) {
	if strings.Contains(arithmetic.Name(), "fused") {
		t.Skip("the compiler chooses the rounding")
	}
	for seed := range 40 {
		r := testkit.Rand(seed)
		m, n, depth := 1+seed%9, 1+r.IntN(70), 1+r.IntN(220)
		a, b, c := randomMatrix(r, m, depth), randomMatrix(r, depth, n), randomMatrix(r, m, n)
		want := slices.Clone(c.Data)
		for i := range want {
			term := func(k int) float32 { return a.Row(i / n)[k] * b.Row(k)[i%n] }
			for k := 0; k+4 <= depth; k += 4 {
				want[i] += term(k) + term(k+1) + term(k+2) + term(k+3)
			}
			for k := depth &^ 3; k < depth; k++ {
				want[i] += term(k)
			}
		}
		for name, results := range productsAtEachLevel(c, a, b) {
			for set, got := range results[:min(len(results), int(avx))] {
				if !slices.Equal(got, want) {
					t.Fatalf("seed %d: %s rounds otherwise with %s", seed, name, setNames[set])
				}
			}
		}
	}
}

func TestKernelsMatchTheirPlainTwins(t *testing.T) {
	for n := 1; n < 42; n++ {
		results := atEachLevel(func() []float32 {
			r, ps := testkit.Rand(n), new(Params)
			x, p := randomMatrix(r, 3, n), ps.New(3, n, 1, r)
			Axpy(x.Row(0), 0.3, x.Row(1))
			keepPositive(x.Row(1), x.Row(2))
			x.Data[0] = Dot(x.Row(1), x.Row(2))
			adam := NewAdam(ps)
			adam.Decay, adam.Clip = 0.1, 1
			for range 3 {
				addRows(&p.Grad, x, []int32{0, 2, 2}, []int32{1, 0, 2}, []float32{1, -2, 0.5})
				adam.Step(0.1)
			}
			return slices.Concat(x.Data, p.Value.Data, p.Grad.Data)
		})
		wantClose(t, fmt.Sprint("length ", n), results[plain], results)
	}
}

func TestDeadWeightsNeverBecomeDenormal(t *testing.T) {
	atEachLevel(func() []float32 {
		ps := new(Params)
		p := ps.New(1, 9, 1, testkit.Rand(1))
		copy(p.Grad.Data, p.Value.Data)
		q := ps.New(3, 3, 1, testkit.Rand(1))
		q.Muon = true
		copy(q.Grad.Data, q.Value.Data)
		adam := NewAdam(ps)
		adam.Decay = 0.5
		for step := range 3000 {
			adam.Step(0.2)
			for _, x := range slices.Concat(p.Value.Data, adam.mean[0], adam.square[0], q.Value.Data, adam.mean[1]) {
				if x != 0 && max(x, -x) < 0x1p-126 {
					t.Fatalf("%g at step %d", x, step)
				}
			}
		}
		return nil
	})
}

// BenchmarkSgemm multiplies as one layer of LSS does in a training step. Run it with -cpu 1.
// With -tags noasm the default is the plain Go that it is on Arm, which is the rival of our plain Go.
func BenchmarkSgemm(b *testing.B) {
	defer func() { level = detect() }()
	for _, shape := range [][3]int{{1500, 64, 64}, {300, 64, 64}, {16, 512, 64}} {
		rows, in, out := shape[0], shape[1], shape[2]
		r := testkit.Rand(1)
		x, w, y := randomMatrix(r, rows, in), randomMatrix(r, in, out), randomMatrix(r, rows, out)
		dx, dw, dy := randomMatrix(r, rows, in), randomMatrix(r, in, out), randomMatrix(r, rows, out)
		run := func(name string, step func()) {
			b.Run(fmt.Sprintf("%dx%dx%d/%s", rows, in, out, name), func(b *testing.B) {
				for b.Loop() {
					step()
				}
				b.ReportMetric(6*float64(rows*in*out*b.N)/float64(b.Elapsed()), "GFLOPS")
			})
		}
		run("default", func() {
			sgemm := gorgonia.WhichBLAS().Sgemm
			sgemm(blas.NoTrans, blas.NoTrans, rows, out, in, 1, x.Data, in, w.Data, out, 1, y.Data, out)
			sgemm(blas.NoTrans, blas.Trans, rows, in, out, 1, dy.Data, out, w.Data, out, 1, dx.Data, in)
			sgemm(blas.Trans, blas.NoTrans, in, out, rows, 1, x.Data, in, dy.Data, out, 1, dw.Data, out)
		})
		for level = plain; level <= detect(); level++ {
			var g Gemm
			run(setNames[level], func() {
				g.AB(y, x, w)
				g.ABt(dx, dy, w)
				g.AtB(dw, x, dy)
			})
		}
	}
}

func TestMuonEvensOutSingularValues(t *testing.T) {
	var m muon
	m.x.CopyFrom(randomMatrix(testkit.Rand(1), 40, 16))
	Axpy(m.x.Row(0), 20, m.x.Row(0))
	m.orthogonalise()
	dense := mat.NewDense(40, 16, nil)
	for i, x := range m.x.Data {
		dense.Set(i/16, i%16, float64(x))
	}
	var svd mat.SVD
	svd.Factorize(dense, mat.SVDNone)
	if values := svd.Values(nil); slices.Min(values) < 0.6 || slices.Max(values) > 1.3 {
		t.Errorf("singular values %v", values)
	}
}
