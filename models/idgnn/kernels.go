package idgnn

//go:generate go run -tags generate ./gen -out kernels_amd64.s -stubs stubs_amd64.go -pkg idgnn

// kernels chooses between the AVX routines of a prediction and their plain twins.
type kernels struct{ vector bool }

// layer sets out to max(0, in·weights + bias), where weights has a row for each input.
func (k kernels) layer(out *[hidden]float32, in, weights, bias []float32) {
	weights, bias = weights[:len(in)*hidden], bias[:hidden]
	if k.vector && len(in)%2 == 0 {
		layerAVX(&out[0], &in[0], &weights[0], &bias[0], len(in))
		return
	}
	copy(out[:], bias)
	for i, x := range in {
		if x == 0 {
			continue
		}
		for j, w := range (*[hidden]float32)(weights[i*hidden:]) {
			out[j] += x * w
		}
	}
	for j, x := range out {
		out[j] = max(x, 0)
	}
}

// addScaled adds factor·x to sum.
func (k kernels) addScaled(sum, x *[dim]float32, factor float32) {
	if k.vector {
		addScaledAVX(&sum[0], &x[0], factor)
		return
	}
	for i := range sum {
		sum[i] += factor * x[i]
	}
}

// chebyshev returns the one-sided distance max(query[i] - data[i]). The length is a multiple of dim.
func (k kernels) chebyshev(query, data []float32) float32 {
	if data = data[:len(query)]; k.vector {
		return chebyshevAVX(&query[0], &data[0], len(query))
	}
	_, gap := widestGap(query, data)
	return gap
}

// widestGap returns the dimension in which query exceeds data most, and by how much.
func widestGap(query, data []float32) (at int, gap float32) {
	gap = query[0] - data[0]
	for i, x := range data[:len(query)] {
		if query[i]-x > gap {
			at, gap = i, query[i]-x
		}
	}
	return at, gap
}
