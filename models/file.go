package models

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/BurntSushi/toml"

	"github.com/countercheck/countercheck/internal/files/stored"
)

// fileFormat holds a line of JSON and then the model's state.
var fileFormat = stored.Format{Name: "model", Version: 1}

const maxFileSize = 1 << 30

type fileHeader struct {
	Kind    string `json:"kind"`
	Version int    `json:"version"`
	// Settings is the counter as TOML.
	Settings string `json:"settings"`
	Setting
	Graph   string  `json:"graph"`
	Curve   []Epoch `json:"curve"`
	Warning string  `json:"warning,omitempty"`
}

// Save writes the model in a versioned format with a checksum.
func (t *Trained) Save(w io.Writer) error {
	settings, err := toml.Marshal(t.Counter)
	if err != nil {
		return err
	}
	state, err := t.model.MarshalBinary()
	if err != nil {
		return err
	}
	header, err := json.Marshal(fileHeader{t.Counter.Traits().Kind, t.version, string(settings), t.Setting, t.GraphDigest, t.Curve, t.Warning})
	if err != nil {
		return err
	}
	_, err = w.Write(fileFormat.Seal(slices.Concat(header, []byte("\n"), state)))
	return err
}

// Load reads what Save wrote, in this release or an earlier one. It refuses a counter that runs
// commands or reads files, so that opening someone's model file runs nothing: use LoadAs for those.
func Load(r io.Reader) (*Trained, error) {
	header, state, err := readFile(r)
	if err != nil {
		return nil, err
	}
	c, err := New(header.Kind)
	if err != nil {
		return nil, err
	}
	if _, ok := c.(fileUser); ok {
		return nil, fmt.Errorf("a model of kind %q depends on other files, and can be used only through its config", header.Kind)
	}
	if err := toml.Unmarshal([]byte(header.Settings), c); err != nil {
		return nil, fmt.Errorf("the model's settings: %w", err)
	}
	return restore(c, header, state)
}

// LoadAs reads what Save wrote for the counter c, and ignores the settings in the file.
func LoadAs(c Counter, r io.Reader) (*Trained, error) {
	header, state, err := readFile(r)
	if err != nil {
		return nil, err
	}
	return restore(c, header, state)
}

func restore(c Counter, header fileHeader, state []byte) (*Trained, error) {
	switch traits := c.Traits(); {
	case header.Kind != traits.Kind:
		return nil, fmt.Errorf("the model is of kind %q, not %q", header.Kind, traits.Kind)
	case header.Version > traits.Version:
		return nil, fmt.Errorf("the model needs version %d of %q and this program has %d: update countercheck", header.Version, traits.Kind, traits.Version)
	}
	if err := c.Validate(); err != nil {
		return nil, fmt.Errorf("the model's settings: %w", err)
	}
	var model Model
	var err error
	if earlier, ok := c.(VersionRestorer); ok && header.Version < c.Traits().Version {
		model, err = earlier.RestoreVersion(header.Version, header.Setting, state)
	} else {
		model, err = c.Restore(header.Setting, state)
	}
	if err != nil {
		return nil, fmt.Errorf("the model's state: %w", err)
	}
	return &Trained{Counter: c, Setting: header.Setting, GraphDigest: header.Graph, Curve: header.Curve, Warning: header.Warning, model: model, version: header.Version}, nil
}

func readFile(r io.Reader) (header fileHeader, state []byte, err error) {
	// The start is checked alone, so that a huge file of another kind is refused unread.
	start, err := io.ReadAll(io.LimitReader(r, 256))
	if err != nil {
		return header, nil, err
	}
	if _, _, err := fileFormat.Open(start); errors.Is(err, stored.ErrForeign) {
		return header, nil, err
	}
	data, err := io.ReadAll(io.MultiReader(bytes.NewReader(start), io.LimitReader(r, maxFileSize)))
	if err != nil {
		return header, nil, err
	}
	payload, _, err := fileFormat.Open(data)
	if err != nil {
		return header, nil, err
	}
	line, state, _ := bytes.Cut(payload, []byte("\n"))
	if err := json.Unmarshal(line, &header); err != nil {
		return header, nil, fmt.Errorf("%w: %w", stored.ErrDamaged, err)
	}
	return header, state, nil
}
