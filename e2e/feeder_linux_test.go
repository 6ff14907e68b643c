package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"gridrel/internal/testkit/netgen"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/network"
)

// BenchmarkFeederCommand runs `gridrel feeder --json` whole. The larger size reports its time and
// its peak memory over those of the smaller.
func BenchmarkFeederCommand(b *testing.B) {
	binary := testenv.Binary(b)
	for _, shape := range []struct {
		name string
		rows func(string, int) []network.Row
	}{{"bushy", netgen.Bushy}, {"chain", netgen.Chain}} {
		var smallSeconds, smallMiB float64
		for _, size := range []int{15_000, 150_000} {
			b.Run(fmt.Sprintf("%s/%d", shape.name, size), func(b *testing.B) {
				path := testenv.WriteFile(b, b.TempDir(), "network.csv", netgen.CSV(shape.rows("F", size)))
				var mib float64
				for b.Loop() {
					mib += runForPeakMiB(b, exec.Command(binary, "feeder", path, "--json"))
				}
				seconds := b.Elapsed().Seconds() / float64(b.N)
				mib /= float64(b.N)
				b.ReportMetric(mib, "peak-MiB")
				if size == 15_000 {
					smallSeconds, smallMiB = seconds, mib
				} else if smallSeconds > 0 {
					b.ReportMetric(seconds/smallSeconds, "time-ratio")
					b.ReportMetric(mib/smallMiB, "memory-ratio")
				}
			})
		}
	}
}

// runForPeakMiB reads the command's peak memory while it writes its output. The figure that
// wait gives would not do, as it starts from the memory of this process.
func runForPeakMiB(b *testing.B, cmd *exec.Cmd) float64 {
	b.Helper()
	var stderr strings.Builder
	probe := &peakProbe{cmd: cmd}
	cmd.Stdout, cmd.Stderr = probe, &stderr
	if err := cmd.Run(); err != nil || probe.kib == 0 {
		b.Fatalf("peak %v KiB, %v\n%s", probe.kib, err, &stderr)
	}
	return probe.kib / 1024
}

// peakProbe discards a command's output, and looks at the command after each megabyte of it.
type peakProbe struct {
	cmd    *exec.Cmd
	unseen int
	kib    float64
}

func (p *peakProbe) Write(output []byte) (int, error) {
	if p.unseen += len(output); p.unseen > 1<<20 {
		p.unseen = 0
		// A command that has just ended has no figure, and the last one stands.
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
		if _, rest, ok := strings.Cut(string(status), "VmHWM:"); ok {
			_, _ = fmt.Sscan(rest, &p.kib)
		}
	}
	return len(output), nil
}
