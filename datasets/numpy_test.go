package datasets

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

// array returns a .npy file. Its values are little-endian, whatever its type says.
func array[Value any](code, shape string, values ...Value) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", code, shape)
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return "\x93NUMPY\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(header)))) + header + string(data)
}

func indices(values ...int32) string { return array("<i4", fmt.Sprint(len(values), ","), values...) }

func zipped(members ...map[string]string) string {
	var packed bytes.Buffer
	all := map[string]string{}
	for _, more := range members {
		maps.Copy(all, more)
	}
	w := zip.NewWriter(&packed)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		method := zip.Store
		if len(all[name]) > 1000 {
			method = zip.Deflate
		}
		member, _ := w.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: method})
		_, _ = member.Write([]byte(all[name]))
	}
	_ = w.Close()
	return packed.String()
}

type arrays = map[string]string

// sparsePath is 0>1>2 as SciPy saves it.
var sparsePath = arrays{"format": array("|S3", "", []byte("csr")...), "shape": indices(3, 3), "data": array("<f8", "2,", 1.0, 1.0), "indices": indices(1, 2), "indptr": indices(0, 1, 2, 2)}

func TestNumPy(t *testing.T) {
	const path = "0 1 2 | 0>1 1>2"
	index, pickle := array[int64]("<i8", "2, 4", 0, 1, 1, 2, 1, 0, 2, 1), array[byte]("|O", "1,", 0x80, 2)
	kind := func(name string) arrays { return arrays{"format": array("|S3", "", []byte(name)...)} }
	robust := arrays{"adj_shape": indices(3, 3), "adj_data": indices(1, 1), "adj_indices": indices(1, 2), "adj_indptr": indices(0, 1, 2, 2), "labels": indices(4, 0, 4), "idx_to_node": pickle}
	runCases(t, []readCase{
		{name: "edge_index", content: index, want: "0 1 2 | 0-1 1-2"},
		{name: "labels", content: index, labels: indices(5, 0, 5), want: "0=5 1 2=5 | 0-1 1-2"},
		{name: "packed", content: string(zstd.EncodeTo(nil, []byte(index))), want: "0 1 2 | 0-1 1-2"},
		{name: "by columns", content: strings.Replace(array[uint8]("|u1", "2, 3", 0, 1, 1, 2, 0, 2), "False", "True ", 1), options: directed, want: "0 1 2 | 0>1 0>2 1>2"},
		{name: "big-endian rows", content: array[uint16](">u2", "1, 2", 1<<8, 2<<8), want: "1 2 | 1-2"},
		{name: "names", content: array("<U1", "1, 2", 'é', 'a'), want: "a é | a-é"},
		{name: "dense", content: array[uint16]("<f2", "3, 3", 0, 0x4200, 0, 0, 0, 0x3c00, 0, 0, 0), options: Options{Directed: true, EdgeLabel: "value"}, want: "0 1 2 | 0>1:3 1>2:1"},
		{name: "two by two", content: array[int8]("|i1", "2, 2", 0, 1, 2, 3), says: "--format edge_index or --format edgelist"},
		{name: "triples", content: array[int8]("|i1", "1, 3", 0, 7, 1), options: Options{Format: Triples, Directed: true}, want: "0 1 | 0>1:7"},
		{name: "fractions", content: array("<f8", "1, 2", 0.5, 1), says: "0.5"},
		{name: "objects", content: pickle, says: "pickled"},
		{name: "cut", content: index[:len(index)-1], says: "truncated"},
		{name: "huge", content: array[int8]("|i1", "2, 99999999999"), says: "truncated"},
		{name: "overflow", content: array[int8]("<i8", "4294967296, 4294967296"), says: "limit"},

		{name: "csr", content: zipped(sparsePath), options: directed, want: path},
		{name: "csc", content: zipped(sparsePath, kind("csc")), options: directed, want: "0 1 2 | 1>0 2>1"},
		{name: "coo", content: zipped(sparsePath, kind("coo"), arrays{"row": indices(0, 1), "col": indices(1, 2)}), options: Options{Directed: true, VertexLabel: "none"}, want: path},
		{name: "dia", content: zipped(sparsePath, kind("dia"), arrays{"offsets": indices(1), "data": array[int8]("|i1", "1, 3", 1, 1, 1)}), options: Options{Directed: true, VertexLabel: "none"}, want: path},
		{name: "bsr", content: zipped(kind("bsr"), arrays{"shape": indices(4, 4), "indices": indices(1), "indptr": indices(0, 1, 1), "data": array[int8]("|i1", "1, 2, 2", 0, 1, 0, 0)}), options: directed, want: "0 1 2 3 | 0>3"},
		{name: "DeepRobust", content: zipped(robust), options: directed, want: "0=4 1 2=4 | 0>1 1>2", says: `ignored "idx_to_node"`},
		{name: "one-hot labels", content: zipped(arrays{"edge_index": index, "y": array[int8]("|i1", "4, 2", 0, 1, 1, 0, 0, 1, 0, 1)}), want: "0=1 1 2=1 3=1 | 0-1 1-2"},
		{name: "too few labels", content: zipped(robust, arrays{"labels": indices(1)}), says: "each of the 3 vertices"},
		{name: "pickled matrix", content: zipped(arrays{"adj": pickle}), says: "pickled"},
		{name: "outside", content: zipped(sparsePath, arrays{"indices": indices(1, 3)}), says: "outside"},
		{name: "bad rows", content: zipped(sparsePath, arrays{"indptr": indices(0, 2, 1, 2)}), says: "do not fit"},
		{name: "huge shape", content: zipped(sparsePath, kind("coo"), arrays{"row": indices(0, 1), "col": indices(1, 2), "shape": indices(9e8, 9e8)}), says: "limit"},
		{name: "bomb", content: zipped(arrays{"adj": array[int8]("|i1", "4000, 4000") + strings.Repeat("\x00", 16e6)}), says: "limit"},
	})
}

// FuzzNumPy feeds the content as an array, and as each member of an archive.
func FuzzNumPy(f *testing.F) {
	for i, name := range slices.Sorted(maps.Keys(sparsePath)) {
		f.Add([]byte(sparsePath[name]), uint8(i), uint8(0))
	}
	f.Add([]byte(array[int8]("|i1", "2, 3", 0, 1, 2, 1, 2, 0)), uint8(0), uint8(4))
	f.Add([]byte(array[int8]("|i1", "2, 1, 1", 1, 1)), uint8(0), uint8(3))
	f.Add([]byte(zipped(sparsePath)), uint8(5), uint8(2))
	path := save(f, "input", "")
	f.Fuzz(func(t *testing.T, content []byte, member, layout uint8) {
		names := append(slices.Sorted(maps.Keys(sparsePath)), "labels", "row", "offsets")
		others := arrays{"format": array("|S3", "", []byte([]string{"csr", "csc", "coo", "bsr", "dia"}[layout%5])...), "row": indices(0, 1), "col": indices(1, 2), "offsets": indices(1, -1)}
		checkRead(t, path, content, Options{Format: []Format{"", Matrix, EdgeList, EdgeIndex, Triples}[layout%5]})
		checkRead(t, path, []byte(zipped(sparsePath, others, arrays{names[int(member)%len(names)]: string(content)})), Options{})
	})
}
