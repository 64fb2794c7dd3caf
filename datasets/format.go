package datasets

import "github.com/countercheck/countercheck/datasets/internal/formats"

// Format names a file format. For reading, the empty format means: detect it.
type Format string

// The formats. docs/formats.md describes each.
const (
	// TVE is the family of "t", "v" and "e" lines, gSpan's included. It is written with the user's own ids and labels.
	TVE Format = "tve"
	// DAF and FaSTest are the dialects of TVE that those programs read.
	DAF     Format = "daf"
	FaSTest Format = "fastest"
	// GCARE is G-CARE's directed dialect of TVE.
	GCARE Format = "gcare"
	// GRF is vf3lib's text format.
	GRF Format = "grf"
	// LAD has a line of neighbours for each vertex. Its dialects with labels are detected, or can be named.
	LAD               Format = "lad"
	VertexLabelledLAD Format = "vertexlabelledlad"
	LabelledLAD       Format = "labelledlad"
	METIS             Format = "metis"
	DIMACS            Format = "dimacs"
	// EdgeList has an edge a line, as SNAP, KONECT and NetworkX write them.
	EdgeList Format = "edgelist"
	CSV      Format = "csv"
	TSV      Format = "tsv"
	// Triples has "head relation tail" a line. A folder of such files is one graph.
	Triples Format = "triples"
	// SIF is Cytoscape's "source type target...", and AdjacencyList is NetworkX's "source target...".
	SIF           Format = "sif"
	AdjacencyList Format = "adjlist"
	// Glasgow is the CSV of the Glasgow Subgraph Solver.
	Glasgow Format = "glasgow"
	// Matrix is a square adjacency matrix as text, and EdgeIndex is PyTorch Geometric's two rows.
	Matrix    Format = "matrix"
	EdgeIndex Format = "edge_index"
	// NPY is a NumPy array. NPZ is an archive of them, such as SciPy's and DeepRobust's sparse matrices.
	NPY Format = "npy"
	NPZ Format = "npz"
	// MatrixMarket is an adjacency matrix in NIST's exchange format.
	MatrixMarket Format = "mtx"
	GraphML      Format = "graphml"
	GEXF         Format = "gexf"
	GML          Format = "gml"
	// NodeLink is the JSON of NetworkX and D3.
	NodeLink Format = "json"
	// TU is the layout of the TUDataset collection: several files that hold many graphs.
	TU Format = "tu"
	// Snapshot is this program's binary form of one graph, which is mapped into memory instead of parsed.
	Snapshot Format = "snapshot"
)

// Formats lists the formats that can be read.
func Formats() []Format { return formats.Names[Format](false) }

// WritableFormats lists the formats that can be written.
func WritableFormats() []Format { return formats.Names[Format](true) }
