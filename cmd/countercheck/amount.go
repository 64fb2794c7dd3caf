package main

import (
	"encoding/json"
	"math"
	"math/big"
	"strconv"

	"github.com/spf13/cobra"
)

// amount is an exact count, which JSON gives as a decimal string, or else a plain number.
type amount struct {
	exact  *big.Int
	number float64
}

func (a amount) String() string {
	if a.exact != nil {
		return a.exact.String()
	}
	return rounded{number: a.number}.String()
}

func (a amount) MarshalJSON() ([]byte, error) {
	if a.exact != nil {
		return json.Marshal(a.exact.String())
	}
	return json.Marshal(a.number)
}

// rounded is a count that JSON gives as a plain number. That ends at the largest float64, but a table shows an exact count of any size.
type rounded amount

func (r rounded) String() string {
	switch {
	case r.number < math.MaxFloat64:
		return strconv.FormatFloat(r.number, 'g', 6, 64)
	case r.exact != nil:
		return new(big.Float).SetInt(r.exact).Text('g', 6)
	}
	return ">1.79e+308"
}

func (r rounded) MarshalJSON() ([]byte, error) { return json.Marshal(r.number) }

// noteCutOff warns where the output cannot hold a number.
func (r rounded) noteCutOff(cmd *cobra.Command, subject string) {
	switch {
	case r.number < math.MaxFloat64:
	case r.exact == nil:
		notef(cmd, "%s is beyond the largest floating-point number, and is cut off there", subject)
	case isSet(cmd, "json"):
		notef(cmd, "%s is %v, which is beyond the largest floating-point number; only the field count holds it", subject, r)
	}
}
