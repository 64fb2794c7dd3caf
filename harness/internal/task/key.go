package task

import (
	"crypto/sha256"
	"encoding"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"reflect"

	"github.com/countercheck/countercheck/internal/arithmetic"
)

// Key identifies a task and its result.
type Key [sha256.Size]byte

func (k Key) String() string { return hex.EncodeToString(k[:]) }

// Inputs are the values that decide a task's result: graphs, patterns (with
// their names), numbers, text, and slices, pointers and structs of those.
// Anything that cannot be hashed in full, such as a map or an unexported field, is refused.
type Inputs []any

// digester is a large immutable value. A plan asks each one once.
type digester interface{ Digest() [sha256.Size]byte }

func (p *Plan) keyOf(spec Spec) (Key, error) {
	e := encoder{plan: p}
	e.text(spec.Kind)
	e.number(uint64(spec.Version))
	e.number(uint64(len(spec.Needs)))
	for _, need := range spec.Needs {
		e.data = append(e.data, need.ref().key[:]...)
	}
	e.value(reflect.ValueOf(spec.Inputs))
	// Nearly every task rounds something. The usual arithmetic adds nothing, so that older stores keep their keys.
	if name := arithmetic.Name(); name != arithmetic.Usual {
		e.text(name)
	}
	return sha256.Sum256(e.data), e.err
}

// encoder writes values so that different ones never give the same bytes.
type encoder struct {
	plan *Plan
	data []byte
	err  error
}

func (e *encoder) number(n uint64) { e.data = binary.AppendUvarint(e.data, n) }

func (e *encoder) text(s string) {
	e.number(uint64(len(s)))
	e.data = append(e.data, s...)
}

func (e *encoder) value(v reflect.Value) {
	kind := v.Kind()
	indirect := kind == reflect.Pointer || kind == reflect.Interface
	if indirect && v.IsNil() {
		e.number(uint64(reflect.Invalid))
		return
	}
	e.number(uint64(kind))
	switch {
	case kind == reflect.Pointer && e.describesItself(v):
	case indirect:
		e.value(v.Elem())
	case kind == reflect.String:
		e.text(v.String())
	case kind == reflect.Bool:
		e.text(fmt.Sprint(v.Bool()))
	case v.CanInt():
		e.number(uint64(v.Int()))
	case v.CanUint():
		e.number(v.Uint())
	case v.CanFloat():
		e.number(math.Float64bits(v.Float()))
	case kind == reflect.Slice || kind == reflect.Array:
		e.number(uint64(v.Len()))
		for i := range v.Len() {
			e.value(v.Index(i))
		}
	case kind == reflect.Struct:
		e.fields(v)
	default:
		e.err = fmt.Errorf("an input of type %s cannot be hashed", v.Type())
	}
}

func (e *encoder) fields(v reflect.Value) {
	for i := range v.NumField() {
		field := v.Type().Field(i)
		if !field.IsExported() && (!field.Anonymous || field.Type.Kind() != reflect.Struct) {
			e.err = fmt.Errorf("the unexported field %s of the input %s cannot be hashed", field.Name, v.Type())
			return
		}
		// This tag lets a struct gain a field without changing the keys of stored results.
		if field.Tag.Get("key") == "omitzero" && v.Field(i).IsZero() {
			continue
		}
		e.text(field.Name)
		e.value(v.Field(i))
	}
}

func (e *encoder) describesItself(pointer reflect.Value) bool {
	switch value := pointer.Interface().(type) {
	case digester:
		digest, known := e.plan.digests[value]
		if !known {
			digest = value.Digest()
			e.plan.digests[value] = digest
		}
		e.data = append(e.data, digest[:]...)
		if named, ok := value.(interface{ Name() string }); ok {
			e.text(named.Name())
		}
	case encoding.TextMarshaler:
		text, err := value.MarshalText()
		if err != nil {
			e.err = err
		}
		e.text(string(text))
	default:
		return false
	}
	return true
}
