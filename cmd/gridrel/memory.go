package main

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
)

// spareMemoryIfLarge has the garbage collector run twice as often once the loaded networks fill much memory.
// They live for as long as the agent, so the default would double their cost. GOGC overrides this.
func spareMemoryIfLarge() {
	const largeBytes = 128 << 20
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	if os.Getenv("GOGC") == "" && live[0].Value.Uint64() > largeBytes {
		debug.SetGCPercent(50)
	}
}
