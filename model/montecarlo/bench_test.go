//go:build unix

package montecarlo_test

import (
	"cmp"
	"math/rand/v2"
	"runtime"
	"syscall"
	"testing"
	"time"

	"gridrel/model/montecarlo"
)

// cost is the CPU time that the process spent on all the runs of some work, the garbage collector's
// included, and the clock time of the fastest: other load on the machine only ever adds to that.
type cost struct{ cpu, fastest time.Duration }

func (c *cost) measure(b *testing.B, work func()) {
	cpu := func() time.Duration {
		var usage syscall.Rusage
		if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
			b.Fatal(err)
		}
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	startCPU, start := cpu(), time.Now()
	work()
	wall := time.Since(start)
	c.cpu, c.fastest = c.cpu+cpu()-startCPU, min(cmp.Or(c.fastest, wall), wall)
}

// drawOnly is the least that any simulation must do: draw a time to failure and a repair for each fault.
func drawOnly(faults int64) (sum float64) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range faults {
		sum += rng.ExpFloat64() + rng.ExpFloat64()
	}
	return sum
}

// BenchmarkRBTSBus2 runs each case, histograms included, on one thread and on two.
//
//	cpu/bare-draws  CPU time on the costlier of the two, over that of drawOnly. The target is at most 25.
//	speedup-2-cores the fastest run on one thread over the fastest on two. The target is at least 1.7, on an idle machine.
func BenchmarkRBTSBus2(b *testing.B) {
	const years = 1_000_000
	for _, name := range []string{"a", "b", "c", "d", "e", "f"} {
		b.Run(name, func(b *testing.B) {
			n := readCase(b, "rbts-bus2-"+name+".csv")
			var one, two, bare cost
			var faults int64
			for b.Loop() {
				var r *montecarlo.Result
				one.measure(b, func() { r = simulate(b, n, montecarlo.Options{Years: years, Threads: 1}) })
				two.measure(b, func() { simulate(b, n, montecarlo.Options{Years: years, Threads: 2}) })
				bare.measure(b, func() { runtime.KeepAlive(drawOnly(r.Faults)) })
				faults += r.Faults
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(one.cpu)/float64(faults), "cpu-ns/fault")
			b.ReportMetric(float64(max(one.cpu, two.cpu))/float64(bare.cpu), "cpu/bare-draws")
			b.ReportMetric(float64(one.fastest)/float64(two.fastest), "speedup-2-cores")
		})
	}
}
