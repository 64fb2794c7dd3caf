package list

import "fmt"

// Counted says how many items there are, as in "1 edge" and "2 edges".
func Counted(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprintf("%d %s", n, many)
}
