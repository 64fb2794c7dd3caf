package memory

import (
	"os"
	"runtime"
	"runtime/debug"
)

// The collector first runs at this multiple of its usual 4 MiB.
const firstHeapFactor = 10

// DelayCollection suits a process that may be over in a tenth of a second. It skips the collections
// of a heap below 40 MiB, and leaves all later ones as they were. If GOGC is set, it does nothing.
func DelayCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(100 * firstHeapFactor)
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
