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

// BenchmarkFeederCommand runs `gridrel feeder --json` whole.
func BenchmarkFeederCommand(b *testing.B) {
	binary := testenv.Binary(b)
	for _, shape := range []struct {
		name string
		rows func(string, int) []network.Row
	}{{"bushy", netgen.Bushy}, {"chain", netgen.Chain}} {
		measureGrowth(b, shape.name, 15_000, func(b *testing.B, size int) []string {
			return []string{binary, "feeder", testenv.WriteFile(b, b.TempDir(), "network.csv", netgen.CSV(shape.rows("F", size))), "--json"}
		})
	}
}

// measureGrowth runs a command at a size and at ten times that. The larger reports its time,
// its CPU time and its peak memory over those of the smaller.
func measureGrowth(b *testing.B, name string, small int, command func(b *testing.B, size int) []string) {
	var smallSeconds, smallCPU, smallMiB float64
	for _, size := range []int{small, 10 * small} {
		b.Run(fmt.Sprintf("%s/%d", name, size), func(b *testing.B) {
			args := command(b, size)
			var mib, cpu float64
			for b.Loop() {
				cmd := exec.Command(args[0], args[1:]...)
				mib += runForPeakMiB(b, cmd)
				cpu += (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
			}
			runs := float64(b.N)
			seconds, cpu, mib := b.Elapsed().Seconds()/runs, cpu/runs, mib/runs
			b.ReportMetric(mib, "peak-MiB")
			b.ReportMetric(cpu, "cpu-s")
			if size == small {
				smallSeconds, smallCPU, smallMiB = seconds, cpu, mib
			} else if smallSeconds > 0 {
				b.ReportMetric(seconds/smallSeconds, "time-ratio")
				b.ReportMetric(cpu/smallCPU, "cpu-ratio")
				b.ReportMetric(mib/smallMiB, "memory-ratio")
			}
		})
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

// BenchmarkConvertGIS runs `gridrel convert` whole on GeoJSON layers, joined by names and by geometry alone.
// The target for its ratios of time and memory is 13.
func BenchmarkConvertGIS(b *testing.B) {
	binary := testenv.Binary(b)
	for _, shape := range []struct{ name, nodes string }{{"names", ", from: a, to: b"}, {"geometry", ""}} {
		measureGrowth(b, shape.name, 20_000, func(b *testing.B, size int) []string {
			dir := b.TempDir()
			testenv.WriteFile(b, dir, "all.geojson", combLayer(size))
			mapping := testenv.WriteFile(b, dir, "mapping.yaml", "layers: [{file: all.geojson, columns: {id: id, kind: kind, customers: n"+shape.nodes+"}}]")
			return []string{binary, "convert", dir, "--mapping", mapping, "--strict"}
		})
	}
}

// combLayer is one feeder of about so many features: a trunk, with a fused lateral of 50 spans and 50 transformers at each pole.
func combLayer(features int) string {
	const spans, step = 50, 0.0005
	var all []string
	at := func(x, y int) string { return fmt.Sprintf("[%.4f, %.4f]", 110+float64(x)*step, -7+float64(y)*step) }
	node := func(x, y int) string { return fmt.Sprintf("%d/%d", x, y) }
	add := func(kind, from, to, customers, geometry, coordinates string) {
		all = append(all, fmt.Sprintf(`{"type": "Feature", "properties": {"id": "E%d", "kind": %q, "a": %q, "b": %q, "n": %q}, "geometry": {"type": %q, "coordinates": %s}}`,
			len(all), kind, from, to, customers, geometry, coordinates))
	}
	add("source", node(0, 0), "", "", "Point", at(0, 0))
	for x := 1; len(all) < features; x++ {
		add("line", node(x-1, 0), node(x, 0), "", "LineString", "["+at(x-1, 0)+", "+at(x, 0)+"]")
		add("line", node(x, 0), node(x, -1), "", "LineString", "["+at(x, 0)+", "+at(x, 1)+"]")
		add("fuse", node(x, -1), node(x, 1), "", "Point", at(x, 1))
		for y := 2; y < 2+spans; y++ {
			add("line", node(x, y-1), node(x, y), "", "LineString", "["+at(x, y-1)+", "+at(x, y)+"]")
			add("transformer", node(x, y), node(x, y)+"/lv", "20", "Point", at(x, y))
		}
	}
	return `{"type": "FeatureCollection", "features": [` + strings.Join(all, ",\n") + "]}"
}
