package config

import (
	"encoding"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"time"

	"github.com/countercheck/countercheck/internal/keys"
)

// Decode sets the fields, by their toml tags, of the struct that target points
// to. Fields whose keys are absent keep their values. A field of type Table
// receives its table unread; a time.Duration is text such as "90s".
func (t Table) Decode(target any) error { return t.decodeStruct(reflect.ValueOf(target).Elem()) }

func (t Table) decodeStruct(target reflect.Value) error {
	fields := maps.Collect(keys.Fields(target.Type()))
	for _, key := range slices.Sorted(maps.Keys(t.values)) {
		field, known := fields[key]
		if !known {
			return t.file.errorf(t.path.to(step{key: key}), "unknown key%s",
				Suggest(key, append(slices.Sorted(maps.Keys(fields)), t.claimed...)))
		}
		if err := t.file.decode(t.values[key], target.FieldByIndex(field.Index), t.path.to(step{key: key})); err != nil {
			return err
		}
	}
	return nil
}

// Suggest returns the end of a message about an unknown word, naming the nearest choice.
func Suggest(word string, choices []string) string {
	if len(choices) == 0 {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", keys.Nearest(word, choices))
}

func (s *source) decode(value any, target reflect.Value, at path) error {
	mismatch := func(want string) error { return s.errorf(at, "must be %s, not %s", want, describe(value)) }
	if parse := textParser(target); parse != nil {
		text, ok := value.(string)
		if !ok {
			return mismatch("text in quotes")
		}
		if err := parse([]byte(text)); err != nil {
			return s.errorf(at, "%w", err)
		}
		return nil
	}
	switch target.Kind() {
	case reflect.Pointer:
		if target.IsNil() {
			target.Set(reflect.New(target.Type().Elem()))
		}
		return s.decode(value, target.Elem(), at)
	case reflect.Struct:
		values, ok := value.(map[string]any)
		if !ok {
			return mismatch(fmt.Sprintf("a table, [%s]", at))
		}
		table := Table{file: s, path: at, values: values}
		if raw, ok := target.Addr().Interface().(*Table); ok {
			*raw = table
			return nil
		}
		return table.decodeStruct(target)
	case reflect.Map:
		values, ok := value.(map[string]any)
		if !ok {
			return mismatch("a table, { name = value }")
		}
		return s.decodeMap(values, target, at)
	case reflect.Slice:
		list, ok := asList(value)
		if _, isTable := value.(map[string]any); isTable && target.Type().Elem().Kind() == reflect.Struct {
			return s.errorf(at, "needs double brackets: [[%s]]", at)
		} else if !ok {
			return mismatch("a list in square brackets")
		}
		return s.decodeList(list, target, at)
	}
	if want := setScalar(value, target); want != "" {
		return mismatch(want)
	}
	return nil
}

func (s *source) decodeList(list []any, target reflect.Value, at path) error {
	target.Set(reflect.MakeSlice(target.Type(), len(list), len(list)))
	for i, item := range list {
		if err := s.decode(item, target.Index(i), at.to(step{index: i})); err != nil {
			return err
		}
	}
	return nil
}

func (s *source) decodeMap(values map[string]any, target reflect.Value, at path) error {
	if target.Type().Key().Kind() != reflect.String {
		return s.errorf(at, "cannot be set in a config")
	}
	target.Set(reflect.MakeMap(target.Type()))
	for _, key := range slices.Sorted(maps.Keys(values)) {
		item := reflect.New(target.Type().Elem()).Elem()
		if err := s.decode(values[key], item, at.to(step{key: key})); err != nil {
			return err
		}
		target.SetMapIndex(reflect.ValueOf(key).Convert(target.Type().Key()), item)
	}
	return nil
}

// textParser returns nil unless the target is written as text in a syntax of its own.
func textParser(target reflect.Value) func([]byte) error {
	switch pointer := target.Addr().Interface().(type) {
	case encoding.TextUnmarshaler:
		return pointer.UnmarshalText
	case *time.Duration:
		return func(text []byte) (err error) {
			if *pointer, err = time.ParseDuration(string(text)); err != nil {
				return fmt.Errorf(`%q is not a time such as "90s" or "10m"`, text)
			}
			return nil
		}
	}
	return nil
}

// setScalar sets the target, or returns what it would have needed.
func setScalar(value any, target reflect.Value) (want string) {
	whole, isWhole := value.(int64)
	number, isNumber := value.(float64)
	if isWhole {
		number, isNumber = float64(whole), true
	} else if isNumber && number == math.Trunc(number) && math.Abs(number) < 1<<63 {
		whole, isWhole = int64(number), true // such as 1e9
	}
	switch given := reflect.ValueOf(value); {
	case target.CanInt() && isWhole && !target.OverflowInt(whole):
		target.SetInt(whole)
	case target.CanInt():
		return "a whole number"
	case target.CanUint() && isWhole && whole >= 0 && !target.OverflowUint(uint64(whole)):
		target.SetUint(uint64(whole))
	case target.CanUint():
		return "a whole number from 0"
	case target.CanFloat() && isNumber && !math.IsNaN(number) && !math.IsInf(number, 0):
		target.SetFloat(number)
	case target.CanFloat():
		return "a finite number"
	case given.Kind() == target.Kind() && given.CanConvert(target.Type()):
		target.Set(given.Convert(target.Type()))
	case target.Kind() == reflect.Bool:
		return "true or false"
	default:
		return "text in quotes"
	}
	return ""
}

func describe(value any) string {
	switch value := value.(type) {
	case string:
		return fmt.Sprintf("the text %.40q", value)
	case map[string]any:
		return "a table"
	case []any:
		return "a list"
	case []map[string]any:
		return "a list of tables"
	case time.Time:
		return "a date"
	}
	return fmt.Sprint(value)
}
