//go:build linux && packaging

package deploy_test

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

// builder is buildah with a store of its own, and no registry.
type builder struct {
	*testing.T
	store string
}

func (b builder) command(args ...string) *exec.Cmd {
	global := []string{"--root", filepath.Join(b.store, "root"), "--runroot", filepath.Join(b.store, "run"), "--storage-driver", "vfs"}
	return command(testenv.Root(), []string{"BUILDAH_ISOLATION=chroot", "BUILDAH_FORMAT=docker"}, testenv.Tool(b, "buildah"), append(global, args...)...)
}

func (b builder) run(args ...string) string {
	b.Helper()
	return strings.TrimSpace(output(b.T, b.command(args...)))
}

// standInForGolang makes the Dockerfile's base image from this machine's shell and certificates. Go itself is mounted.
func (b builder) standInForGolang(name string) {
	files := []string{"/bin/sh", "/bin/mkdir", "/etc/ssl/certs/ca-certificates.crt"}
	files = append(files, regexp.MustCompile(`/\S*lib\S+`).FindAllString(tool(b.T, "ldd", "/bin/sh", "/bin/mkdir"), -1)...)
	base := b.run("from", "scratch")
	root := b.run("mount", base)
	tool(b.T, "cp", append([]string{"--dereference", "--parents", "--no-clobber", "--target-directory", root}, files...)...)
	tool(b.T, "mkdir", "-m", "1777", filepath.Join(root, "tmp"))
	b.run("config", "--env", "PATH=/go/root/bin:/bin", "--env", "GOROOT=/go/root", "--env", "GOMODCACHE=/go/mod", "--env", "GOCACHE=/go/cache",
		"--env", "GOPROXY=off", base)
	b.run("commit", "--quiet", "--rm", base, name)
}

// imageConfig is what an engine reads to start a container.
type imageConfig struct {
	User            string
	Entrypoint, Cmd []string
	Healthcheck     struct{ Test []string }
}

func (b builder) buildImage() imageConfig {
	output(b.T, command(testenv.Root(), nil, "go", "mod", "download"))
	b.standInForGolang(regexp.MustCompile(`golang:\S+`).FindString(read(b.T, "../Dockerfile")))
	goEnv := strings.Split(tool(b.T, "go", "env", "GOROOT", "GOMODCACHE", "GOCACHE"), "\n")
	b.run("build", "--pull-never", "--build-arg", "VERSION="+releaseVersion, "--tag", "gridrel",
		"--volume", goEnv[0]+":/go/root:ro", "--volume", goEnv[1]+":/go/mod", "--volume", goEnv[2]+":/go/cache", ".")
	var image struct{ Docker struct{ Config imageConfig } }
	if err := json.Unmarshal([]byte(b.run("inspect", "--type", "image", "gridrel")), &image); err != nil {
		b.Fatal(err)
	}
	return image.Docker.Config
}

func TestImage(t *testing.T) {
	testenv.Tool(t, "buildah")
	if os.Geteuid() != 0 {
		t.Skip("buildah's chroot needs root")
	}
	b := builder{t, t.TempDir()}
	image := b.buildImage()
	container := b.run("from", "--pull-never", "gridrel")
	root := b.run("mount", container)
	isStatic(t, filepath.Join(root, image.Entrypoint[0]))
	if !strings.Contains(read(t, filepath.Join(root, "usr/share/doc/gridrel/THIRD-PARTY-LICENSES.txt")), "nats-server") {
		t.Error("the image lacks its libraries' licences")
	}
	inside := func(commandLine ...string) *exec.Cmd {
		return b.command(append([]string{"run", container, "--"}, commandLine...)...)
	}
	if got := output(t, inside(image.Entrypoint[0], "--version")); !strings.Contains(got, releaseVersion) {
		t.Errorf("--version printed %q", got)
	}

	// The container shares this machine's network, so the image's settings get free ports on loopback.
	addr, broker := testenv.FreeAddr(t), testenv.FreeAddr(t)
	settings := filepath.Join(root, image.Cmd[len(image.Cmd)-1])
	text := strings.Replace(read(t, settings), "0.0.0.0:9750", addr, 1) + fmt.Sprintf("mqtt: {listen: %q}\nnetworks: [feeders.csv]\n", broker)
	for path, text := range map[string]string{settings: text, filepath.Join(filepath.Dir(settings), "feeders.csv"): "feeder,device,customers\nF,,1000\nF,R1,400\n"} {
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	healthCheck := image.Healthcheck.Test[1:]
	if inside(healthCheck...).Run() == nil {
		t.Error("the health check passes with no agent")
	}
	agent := testenv.Agent{Process: testenv.Start(t, inside(append(image.Entrypoint, image.Cmd...)...)), Addr: addr, URL: "http://" + addr}
	agent.WaitReady()
	testenv.Publish(t, broker, "gridrel/scada/F/R1", `{"state":"open"}`)
	agent.WaitMetric(`gridrel_feeder_customers_out{feeder="F"}`, 400, 0)
	output(t, inside(healthCheck...))

	journal := strings.TrimSpace(tool(t, "find", b.store, "-name", "journal.db", "-printf", "%U:%G"))
	if journal != image.User || strings.HasPrefix(journal, "0:") {
		t.Errorf("the journal belongs to %q, and the image's user is %q", journal, image.User)
	}
	agent.Stop()
	testenv.WaitUntil(t, "the agent to stop", func() bool { _, err := testenv.Get(agent.URL + "/healthz"); return err != nil })
}
