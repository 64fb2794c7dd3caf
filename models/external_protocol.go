package models

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/countercheck/countercheck/internal/child"
	"github.com/countercheck/countercheck/internal/list"
	"github.com/countercheck/countercheck/internal/wire"
)

// protocolVersion rises only with a change that an old program could misread. New fields are no such change.
const protocolVersion = 1

type trainRequest struct {
	Type string `json:"type"`
	wire.Changes
	Train      []wireExample `json:"train"`
	Validation []wireExample `json:"validation"`
}

type loadRequest struct {
	Type  string          `json:"type"`
	Model json.RawMessage `json:"model"`
}

type estimateRequest struct {
	Type  string    `json:"type"`
	ID    int       `json:"id"`
	Query wireQuery `json:"query"`
}

// reply has the fields of the answers to all requests.
type reply struct {
	Protocol int             `json:"protocol"`
	Model    json.RawMessage `json:"model"`
	ID       *int            `json:"id"`
	Estimate json.RawMessage `json:"estimate"`
	Error    string          `json:"error"`
	abilities
	// An older program may use these names for something else, so no value of theirs makes an answer invalid.
	Versions         json.RawMessage `json:"versions"`
	Losses           json.RawMessage `json:"losses"`
	ValidationLosses json.RawMessage `json:"validation_losses"`
	KeptEpoch        json.RawMessage `json:"kept_epoch"`

	line []byte
}

// step is a kind of request: how errors name it, and the form of its answer.
type step struct {
	verb string
	form child.Form
}

var (
	startStep    = step{"start", child.Form{"protocol", "removals", "reads_graph", "versions"}}
	trainStep    = step{"train", child.Form{"model", "losses", "validation_losses", "kept_epoch", "versions"}}
	loadStep     = step{"load its model", nil}
	estimateStep = step{"estimate", child.Form{"estimate", "id"}}
)

type wireQuery struct {
	wire.Query
	wire.Changes
}

type wireExample struct {
	wireQuery
	Count float64 `json:"count"`
}

func queryOnWire(q Query) wireQuery {
	return wireQuery{wire.QueryOf(q.Pattern), wire.ChangesOf(q.Graph)}
}

func examplesOnWire(examples []Example) []wireExample {
	return list.Map(examples, func(e Example) wireExample { return wireExample{queryOnWire(e.Query), min(e.Count, math.MaxFloat64)} })
}

// notANumber matches what Python's json module writes for such an estimate, though JSON has no word for it.
var notANumber = regexp.MustCompile(`("estimate"\s*:\s*)(NaN|-?Infinity)`)

func parseReply(line []byte) (r reply, err error) {
	r.line = line
	mended := line
	if !json.Valid(line) {
		mended = mendLosses(notANumber.ReplaceAll(line, []byte(`$1"$2"`)))
	}
	if err = json.Unmarshal(mended, &r); err != nil {
		return r, fmt.Errorf("wrote %.100q, which is no valid answer: %w", line, err)
	}
	return r, nil
}

// value returns the estimate, which may be a number or a number in a string.
func (r reply) value() (float64, error) {
	text := strings.Trim(string(r.Estimate), `"`)
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case r.Error != "":
		return 0, fmt.Errorf("reported: %.500s", r.Error)
	case text == "" || text == "null":
		return 0, errors.New("answered without an estimate")
	case err != nil || !(value >= 0) || math.IsInf(value, 0):
		return 0, fmt.Errorf("gave the estimate %.40s", text)
	}
	return value, nil
}
