//go:build linux && packaging

package deploy_test

import (
	"archive/zip"
	"debug/buildinfo"
	"debug/elf"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

// demoRuns starts the demo with the command that start makes, and waits for Bancar's figure.
func demoRuns(t *testing.T, start func(args ...string) *exec.Cmd) {
	t.Helper()
	addr := testenv.FreeAddr(t)
	process := testenv.Start(t, start("demo", "--listen", addr, "--mqtt-listen", testenv.FreeAddr(t)))
	demo := testenv.Agent{Process: process, Addr: addr, URL: "http://" + addr}
	demo.WaitMetric(`gridrel_feeder_design_saifi{feeder="Bancar"}`, 5.325646, 1e-6)
	demo.WaitOK(demo.URL + "/")
	if code := demo.Stop(); code != 0 {
		t.Errorf("the demo exited with %d", code)
	}
}

// inEmptyFolder runs a program away from the checkout.
func inEmptyFolder(t *testing.T, program string) func(args ...string) *exec.Cmd {
	return func(args ...string) *exec.Cmd { return command(t.TempDir(), nil, program, args...) }
}

func isStatic(t *testing.T, program string) {
	t.Helper()
	f, err := elf.Open(program)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	if slices.ContainsFunc(f.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP }) {
		t.Errorf("%s needs a dynamic loader", program)
	}
}

func isBuiltFor(t *testing.T, program, goos, goarch string) {
	t.Helper()
	info, err := buildinfo.ReadFile(program)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []debug.BuildSetting{{Key: "GOOS", Value: goos}, {Key: "GOARCH", Value: goarch}} {
		if !slices.Contains(info.Settings, want) {
			t.Errorf("%s lacks %s=%s", program, want.Key, want.Value)
		}
	}
	if !strings.Contains(read(t, program), releaseVersion) {
		t.Errorf("%s lacks the version", program)
	}
	if slices.ContainsFunc(info.Deps, func(m *debug.Module) bool { return strings.Contains(m.Path, "grafana") }) {
		t.Errorf("%s holds the dashboard generator", program)
	}
}

func hasFiles(t *testing.T, root fs.FS, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if found, _ := fs.Glob(root, pattern); len(found) == 0 {
			t.Errorf("%s is missing", pattern)
		}
	}
}

const releaseVersion = "1.2.3-rc4"

var manual = []string{
	"README.md", "config.example.yaml", "config.schema.json", "THIRD-PARTY-LICENSES.txt", "docs/start/install.md", "examples/cases/bancar.csv",
	"dashboards/prometheus/alerts.rules.yml", "dashboards/grafana/dashboards/*.json",
}

func TestRelease(t *testing.T) {
	testenv.Tool(t, "dpkg-deb")
	testenv.Tool(t, "zip")
	dist := t.TempDir()
	output(t, command(t.TempDir(), []string{"DIST=" + dist}, filepath.Join(testenv.Root(), "deploy", "release"), "v"+releaseVersion))
	if out := output(t, command(dist, nil, "sha256sum", "--check", "SHA256SUMS")); strings.Count(out, ": OK") != 5 {
		t.Errorf("want five files:\n%s", out)
	}
	prefix := filepath.Join(dist, "gridrel_"+releaseVersion+"_")

	for _, arch := range []string{"amd64", "arm64"} {
		t.Run("deb "+arch, func(t *testing.T) { checkDeb(t, prefix+arch+".deb", arch) })
		t.Run("tar "+arch, func(t *testing.T) {
			dir := t.TempDir()
			tool(t, "tar", "-xzf", prefix+"linux_"+arch+".tar.gz", "-C", dir, "--strip-components=1")
			hasFiles(t, os.DirFS(dir), append(manual, "gridrel.service", "completions/gridrel.bash")...)
			isBuiltFor(t, filepath.Join(dir, "gridrel"), "linux", arch)
			if arch == runtime.GOARCH {
				output(t, command(dir, nil, "./gridrel", "feeder", "examples/cases/bancar.csv"))
			}
		})
	}
	t.Run("zip", func(t *testing.T) {
		archive, err := zip.OpenReader(prefix + "windows_amd64.zip")
		if err != nil {
			t.Fatal(err)
		}
		defer archive.Close()
		dir := t.TempDir()
		if err := os.CopyFS(dir, archive); err != nil {
			t.Fatal(err)
		}
		dir = filepath.Join(dir, filepath.Base(prefix)+"windows_amd64")
		hasFiles(t, os.DirFS(dir), append(manual, "completions/gridrel.ps1")...)
		isBuiltFor(t, filepath.Join(dir, "gridrel.exe"), "windows", "amd64")
	})
}

func checkDeb(t *testing.T, deb, arch string) {
	if got, want := tool(t, "dpkg-deb", "--field", deb, "Version", "Architecture"), "Version: 1.2.3~rc4\nArchitecture: "+arch+"\n"; got != want {
		t.Errorf("control has %q, want %q", got, want)
	}
	root := filepath.Join(t.TempDir(), "root")
	tool(t, "dpkg-deb", "--raw-extract", deb, root)
	output(t, command(root, nil, "md5sum", "--check", "--quiet", "DEBIAN/md5sums"))
	hasFiles(t, os.DirFS(root), "lib/systemd/system/gridrel.service", "DEBIAN/postinst",
		"usr/share/zsh/vendor-completions/_gridrel", "usr/share/fish/vendor_completions.d/gridrel.fish")
	hasFiles(t, os.DirFS(filepath.Join(root, "usr/share/doc/gridrel")), manual...)
	program := filepath.Join(root, "usr/bin/gridrel")
	isBuiltFor(t, program, "linux", arch)
	isStatic(t, program)
	if arch != runtime.GOARCH {
		return
	}

	gridrel := inEmptyFolder(t, program)
	if got := output(t, gridrel("--version")); got != "gridrel version "+releaseVersion+"\n" {
		t.Errorf("--version printed %q", got)
	}
	output(t, gridrel("check", "--config", filepath.Join(root, strings.TrimSpace(read(t, filepath.Join(root, "DEBIAN/conffiles"))))))
	demoRuns(t, gridrel)

	// The real compopt works only at a prompt.
	const completeSimu = `compopt() { :; }; . /usr/share/bash-completion/bash_completion; . usr/share/bash-completion/completions/gridrel
		COMP_WORDS=(gridrel simu) COMP_CWORD=1 COMP_LINE='gridrel simu' COMP_POINT=12; __start_gridrel; echo "${COMPREPLY[@]}"`
	path := "PATH=" + filepath.Dir(program) + ":" + os.Getenv("PATH")
	if got := output(t, command(root, []string{path}, "bash", "-c", completeSimu)); got != "simulate\n" {
		t.Errorf("bash completes simu to %q", got)
	}
}

// This installs the last commit, so it also finds a file that was never added.
func TestGoInstallInAClone(t *testing.T) {
	clone, bin := filepath.Join(t.TempDir(), "clone"), t.TempDir()
	tool(t, "git", "clone", "--quiet", "file://"+testenv.Root(), clone)
	output(t, command(clone, []string{"GOBIN=" + bin}, "go", "install", "./cmd/gridrel"))
	if err := os.RemoveAll(clone); err != nil {
		t.Fatal(err)
	}
	demoRuns(t, inEmptyFolder(t, filepath.Join(bin, "gridrel")))
}
