package main

import (
	"flag"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/cpu"
)

var updateDocs = flag.Bool("update-docs", false, "rewrite the output that the manual shows below its commands")

// sameArithmetic says whether networks round here as on the machine that wrote the manual's output.
var sameArithmetic = runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 && cpu.X86.HasFMA

var (
	trains   = regexp.MustCompile(`(?m)^\$ countercheck (run|train) `)
	duration = regexp.MustCompile(`[\d.,]+ (ns|µs|ms|s)\b|"\w*seconds":[\d.e-]+`)
	cell     = regexp.MustCompile(` {2,}`)
	padding  = regexp.MustCompile(`[ ─]+`)
)

// replay runs the commands of a console block, and compares what they print with what the block shows.
func (r *reader) replay(pageName, shown string) {
	if _, err := exec.LookPath("sh"); err != nil {
		r.t.Logf("not run, because there is no sh:\n%s", shown)
		return
	}
	if !strings.Contains(shown, "data generate") { // which makes its own files
		for _, command := range commandsOf(shown) {
			r.provideInputs(shellWords(command))
		}
	}
	printed := transcript(r.t, r.dir, shown)
	r.trained = r.trained || trains.MatchString(shown)
	switch {
	case r.trained && !sameArithmetic:
		r.t.Logf("not compared, because this processor rounds differently:\n%s", shown)
	case withoutTimes(printed) == withoutTimes(shown):
	case *updateDocs:
		path := filepath.Join(projectRoot, pageName)
		writeText(r.t, path, strings.Replace(readText(r.t, path), "```console\n"+shown+"```", "```console\n"+printed+"```", 1))
	default:
		r.t.Errorf("the page shows\n%s\nbut the commands print\n%s\nRewrite it with -update-docs, and check the text around it.", shown, printed)
	}
}

func commandsOf(block string) (commands []string) {
	for line := range strings.Lines(block) {
		if command, ok := strings.CutPrefix(line, "$ "); ok {
			commands = append(commands, strings.TrimSpace(command))
		}
	}
	return commands
}

// transcript returns the commands of a console block, each followed by its real output.
func transcript(t *testing.T, dir, block string) string {
	t.Helper()
	var text strings.Builder
	for _, command := range commandsOf(block) {
		output, err := commandIn(dir, "sh", "-c", command).CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v\n%s", command, err, output)
		}
		text.WriteString(strings.TrimRight("$ "+command+"\n"+strings.ReplaceAll(string(output), dir, "."), "\n") + "\n")
	}
	return text.String()
}

// withoutTimes blanks durations, columns of seconds, and the padding that depends on their width.
func withoutTimes(text string) string {
	var lines []string
	seconds := map[int]bool{}
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, "$ ") {
			clear(seconds)
		}
		cells := cell.Split(strings.TrimSpace(line), -1)
		for i, content := range cells {
			if strings.HasSuffix(content, "seconds") {
				seconds[i] = true
			} else if seconds[i] {
				cells[i] = "TIME"
			}
		}
		lines = append(lines, padding.ReplaceAllString(duration.ReplaceAllString(strings.Join(cells, " "), "TIME"), " "))
	}
	return strings.Join(lines, "\n")
}

func TestDocsOutputMayDifferOnlyInTimes(t *testing.T) {
	const shown = "$ count\nquery  count  seconds\nq      4      0.0003\n$ run\n│ lss │ 2.00 │ 935 µs │\n"
	for change, same := range map[[2]string]bool{
		{"0.0003", "1.5"}: true, {"935 µs", "1.20 ms"}: true, {" 4 ", " 5 "}: false, {"2.00", "2.01"}: false,
	} {
		if got := withoutTimes(strings.Replace(shown, change[0], change[1], 1)) == withoutTimes(shown); got != same {
			t.Errorf("with %q for %q, the outputs count as equal: %v", change[1], change[0], got)
		}
	}
}
