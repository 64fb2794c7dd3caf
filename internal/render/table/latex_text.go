package table

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// glyph is a character as LaTeX sets it without any package, with its width in points in 8-point Computer Modern.
// The usual fonts of journals are narrower.
type glyph struct {
	code  string
	width float64
}

// Brackets and stars are braced because \\ and \midrule would read them as arguments, and quotes because babel may.
var glyphs = withGreek(map[rune]glyph{
	'\\': {`\textbackslash{}`, 4.3}, '{': {`\{`, 4.3}, '}': {`\}`, 4.3}, '$': {`\$`, 4.3}, '&': {`\&`, 6.7}, '#': {`\#`, 7.1}, '%': {`\%`, 7.1}, '_': {`\_`, 4.3},
	'^': {`\textasciicircum{}`, 4.3}, '~': {`\textasciitilde{}`, 4.3}, '<': {`\textless{}`, 6.7}, '>': {`\textgreater{}`, 6.7}, '|': {`\textbar{}`, 2.4},
	'[': {"{[}", 2.4}, ']': {"{]}", 2.4}, '*': {"{*}", 4.3}, '`': {`\textasciigrave{}`, 4.3}, '"': {"{''}", 4.3},
	'–': {"--", 4.3}, '—': {"---", 8.5}, '“': {"{``}", 4.3}, '”': {"{''}", 4.3}, '‘': {"{`}", 2.4}, '’': {"'", 2.4}, '…': {`\dots{}`, 11.4}, '\uFFFD': {"?", 4.1},
	'†': {`\textsuperscript{$\dagger$}`, 3.9}, '‡': {`\textsuperscript{$\ddagger$}`, 3.9}, '▲': {`\textsuperscript{$\triangle$}`, 7},
	'µ': {`$\mu$`, 5.2}, '×': {`$\times$`, 6.7}, '∞': {`$\infty$`, 8.5}, '≤': {`$\leq$`, 6.7}, '≥': {`$\geq$`, 6.7}, '−': {"$-$", 6.7},
	'≈': {`$\approx$`, 6.7}, '→': {`$\rightarrow$`, 8.5}, '±': {`$\pm$`, 6.7}, '·': {`$\cdot$`, 2.4}, '°': {`$^\circ$`, 4.3},
	'ß': {`\ss{}`, 4.3}, 'æ': {`\ae{}`, 6.2}, 'Æ': {`\AE{}`, 7.7}, 'œ': {`\oe{}`, 6.7}, 'Œ': {`\OE{}`, 8.7},
	'ø': {`\o{}`, 4.3}, 'Ø': {`\O{}`, 6.7}, 'ł': {`\l{}`, 2.9}, 'Ł': {`\L{}`, 5.8}, 'ı': {`\i{}`, 2.4},
})

// withGreek adds the letters that have a command, and those that TeX takes from the Latin alphabet.
func withGreek(glyphs map[rune]glyph) map[rune]glyph {
	names := strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho varsigma sigma tau upsilon phi chi psi omega " +
		"Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega")
	for i, letter := range []rune("αβγδεζηθικλμνξπρςστυφχψωΓΔΘΛΞΠΣΥΦΨΩ") {
		glyphs[letter] = glyph{`$\` + names[i] + "$", 5.8}
		if unicode.IsUpper(letter) {
			glyphs[letter] = glyph{`$\` + names[i] + "$", 6.7}
		}
	}
	for i, letter := range []rune("ΑΒΕΖΗΙΚΜΝΟΡΤΧ") {
		glyphs[letter] = glyph{"ABEZHIKMNOPTX"[i : i+1], 7.8}
	}
	glyphs['ο'] = glyph{"$o$", 4.3}
	return glyphs
}

// accents has the commands of a combining mark, for text and for mathematics.
var accents = map[rune][2]string{
	0x300: {"\\`", `\grave`}, 0x301: {`\'`, `\acute`}, 0x302: {`\^`, `\hat`}, 0x303: {`\~`, `\tilde`}, 0x304: {`\=`, `\bar`}, 0x306: {`\u`, `\breve`},
	0x307: {`\.`, `\dot`}, 0x308: {`\"`, `\ddot`}, 0x30A: {`\r`}, 0x30B: {`\H`}, 0x30C: {`\v`, `\check`}, 0x323: {`\d`}, 0x327: {`\c`},
}

func asciiWidth(r rune) float64 {
	switch {
	case strings.ContainsRune("il.,:;!'", r):
		return 2.4
	case strings.ContainsRune("fj -", r):
		return 2.9
	case strings.ContainsRune("rstI()", r):
		return 3.4
	case strings.ContainsRune("cez", r):
		return 3.8
	case strings.ContainsRune("ago/?", r), unicode.IsDigit(r):
		return 4.3
	case strings.ContainsRune("mwMW", r):
		return choose(unicode.IsUpper(r), 8.8, 7.1)
	case unicode.IsLower(r):
		return 4.8
	}
	return 6.7
}

// glyphOf never hands pdflatex a character outside ASCII, since any of them may stop it. What it cannot set, it
// shows without its accents or by its code point, while XeLaTeX and LuaLaTeX get the character itself.
func glyphOf(r rune) glyph {
	if g, ok := glyphs[r]; ok {
		return g
	} else if r <= unicode.MaxASCII {
		return glyph{string(r), asciiWidth(r)}
	}
	standIn := glyph{fmt.Sprintf("{[}U+%04X{]}", r), 45}
	if parts := []rune(norm.NFD.String(string(r))); parts[0] != r && unicode.In(parts[0], unicode.Latin, unicode.Greek) {
		standIn = glyphOf(parts[0])
		if len(parts) == 1 {
			return standIn
		}
		accent := accents[parts[1]]
		if symbol, isMath := strings.CutPrefix(standIn.code, "$"); len(parts) == 2 && isMath && accent[1] != "" {
			return glyph{"$" + accent[1] + "{" + strings.TrimSuffix(symbol, "$") + "}$", standIn.width}
		} else if len(parts) == 2 && len(standIn.code) == 1 && accent[0] != "" {
			return glyph{accent[0] + "{" + standIn.code + "}", max(standIn.width, 4.3)}
		}
	}
	return glyph{`{\ifdefined\Umathchar ` + string(r) + `\else ` + standIn.code + `\fi}`, standIn.width}
}

func latexText(s string) string {
	var text strings.Builder
	previous := ' '
	for _, r := range norm.NFC.String(Plain(s)) {
		if r == '-' && previous == '-' { // no ligature
			text.WriteString("{}")
		}
		text.WriteString(glyphOf(r).code)
		previous = r
	}
	return text.String()
}

var exponent = regexp.MustCompile(`(\d)e(-?\d+)`)

func withMinus(number string) string {
	if rest, negative := strings.CutPrefix(number, "-"); negative {
		return "−" + rest
	}
	return number
}

// latexNumber is latexText for numbers, which may have exponents.
func latexNumber(s string) string {
	return exponent.ReplaceAllString(latexText(withMinus(s)), `${1}$${\times}10^{${2}}$$`)
}

func latexWidth(s string) (width float64) {
	const timesTen = 12 // more than the letter e
	for _, r := range norm.NFC.String(withMinus(s)) {
		width += glyphOf(r).width
	}
	if strings.Contains(s, "e") {
		width += timesTen * float64(len(exponent.FindAllStringIndex(s, -1)))
	}
	return width
}
