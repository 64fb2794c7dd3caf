package study

import (
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"reflect"
	"slices"
	"sync"
)

// identify hashes a value of the calling program together with that program, so that
// stored results are not reused after a change to its code or to any of the value's fields.
func identify(value reflect.Value) (string, error) {
	program, err := programDigest()
	if err != nil {
		return "", fmt.Errorf("this program cannot read itself, to tell whether its stored results still hold: %w", err)
	}
	h := sha256.New()
	h.Write(program)
	writeValue(h, value, map[reference]bool{})
	return fmt.Sprintf("%x", h.Sum(nil)), nil
}

var programDigest = sync.OnceValues(func() ([]byte, error) {
	path, err := os.Executable()
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	h := sha256.New()
	_, err = io.Copy(h, file)
	return h.Sum(nil), err
})

type reference struct {
	address uintptr
	to      reflect.Type
}

// writeValue writes all that can be reached from v, but for functions and channels. open holds the references that led to v.
func writeValue(w io.Writer, v reflect.Value, open map[reference]bool) {
	if kind := v.Kind(); kind == reflect.Pointer || kind == reflect.Map || kind == reflect.Slice {
		at := reference{v.Pointer(), v.Type()}
		if open[at] {
			return
		}
		open[at] = true
		defer delete(open, at)
	}
	switch v.Kind() {
	case reflect.Invalid, reflect.Func, reflect.Chan, reflect.UnsafePointer:
	case reflect.Pointer:
		writeValue(w, v.Elem(), open)
	case reflect.Interface:
		if !v.IsNil() {
			fmt.Fprint(w, v.Elem().Type())
		}
		writeValue(w, v.Elem(), open)
	case reflect.Struct:
		for i := range v.NumField() {
			writeValue(w, v.Field(i), open)
		}
	case reflect.Slice, reflect.Array:
		for i := range v.Len() {
			writeValue(w, v.Index(i), open)
		}
	case reflect.Map:
		var entries []string
		for key, value := range v.Seq2() {
			h := sha256.New()
			writeValue(h, key, open)
			writeValue(h, value, open)
			entries = append(entries, string(h.Sum(nil)))
		}
		slices.Sort(entries)
		fmt.Fprint(w, entries)
	default:
		fmt.Fprintf(w, "%#v", v)
	}
	fmt.Fprint(w, ";")
}
