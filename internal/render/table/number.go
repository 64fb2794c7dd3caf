package table

import (
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Format writes x with three significant digits: 0.0123, 4.5, 1,230, 4.5e12.
func Format(x float64) string {
	switch {
	case math.IsNaN(x):
		return "–"
	case math.IsInf(x, 1):
		return "∞"
	case x < 0:
		return "-" + Format(-x)
	case x == 0:
		return "0"
	}
	mantissa, power, _ := strings.Cut(strconv.FormatFloat(x, 'e', 2, 64), "e")
	exponent, _ := strconv.Atoi(power)
	if exponent >= 6 || exponent < -3 {
		lead, _ := strconv.ParseFloat(mantissa, 64)
		return scientific(lead, exponent)
	}
	if exponent >= 2 {
		return group(strconv.FormatFloat(x, 'f', 0, 64))
	}
	return strconv.FormatFloat(x, 'f', 2-exponent, 64)
}

func scientific(lead float64, exponent int) string {
	if lead >= 9.95 {
		lead, exponent = 1, exponent+1
	}
	return strconv.FormatFloat(lead, 'f', 1, 64) + "e" + strconv.Itoa(exponent)
}

// FormatPercent writes a share as a percentage, never rounding "some" to 0% or "most" to 100%.
func FormatPercent(share float64) string {
	percent := 100 * share
	switch {
	case math.IsNaN(share):
		return "–"
	case percent < 0 && percent > -0.001:
		return ">-0.001%"
	case percent < 0:
		return "-" + FormatPercent(-share)
	case percent == 0:
		return "0%"
	case percent < 0.001:
		return "<0.001%"
	case percent < 9.95:
		return strconv.FormatFloat(percent, 'g', 2, 64) + "%"
	case percent >= 99.95 && percent < 100:
		return ">99.9%"
	case percent >= 99.5 && percent < 100:
		return strconv.FormatFloat(percent, 'f', 1, 64) + "%"
	}
	return group(strconv.FormatFloat(percent, 'f', 0, 64)) + "%"
}

// FormatSeconds writes a duration in a unit that suits it.
func FormatSeconds(s float64) string {
	switch {
	case math.IsNaN(s):
		return "–"
	case math.IsInf(s, 1):
		return "∞"
	case s == 0:
		return "0 s"
	case s < 1e-6:
		return Format(s*1e9) + " ns"
	case s < 1e-3:
		return Format(s*1e6) + " µs"
	case s < 1:
		return Format(s*1e3) + " ms"
	case s < 120:
		return Format(s) + " s"
	case s < 7200:
		return Format(s/60) + " min"
	}
	return Format(s/3600) + " h"
}

func group(digits string) string {
	sign := len(digits) - len(strings.TrimPrefix(digits, "-"))
	for i := len(digits) - 3; i > sign; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Plain makes text safe to show on one line. White space becomes a space.
// Whatever could steer a terminal, reorder the text around it or break XML becomes U+FFFD.
func Plain(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case unicode.IsControl(r), unicode.Is(unicode.Bidi_Control, r), r == 0xFFFE, r == 0xFFFF:
			return unicode.ReplacementChar
		}
		return r
	}, s)
}
