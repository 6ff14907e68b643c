//go:build linux && packaging

package deploy_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

// image is what the Dockerfile describes, made with no container engine.
type image struct {
	root, user, volume       string
	entrypoint, cmd, healthy []string
}

// buildImage runs the Dockerfile's RUN lines on what .dockerignore lets through, and lays out what its last stage copies.
func buildImage(t *testing.T) image {
	im, work := image{root: t.TempDir()}, t.TempDir()
	move := strings.NewReplacer("/out/", work+"/out/", "/src/", work+"/src/")
	context := copyContext(t, filepath.Join(work, "src"))
	jsonList := func(text string) (list []string) {
		if err := json.Unmarshal([]byte(text), &list); err != nil {
			t.Fatalf("%s would need a shell: %v", text, err)
		}
		return list
	}
	for line := range strings.Lines(read(t, "../Dockerfile")) {
		switch keyword, rest, _ := strings.Cut(strings.TrimSpace(line), " "); keyword {
		case "RUN":
			output(t, command(context, []string{"TARGETARCH=" + runtime.GOARCH, "VERSION=" + releaseVersion}, "sh", "-c", move.Replace(rest)))
		case "COPY":
			if args, ok := strings.CutPrefix(rest, "--from=build "); ok {
				im.copy(t, strings.Fields(move.Replace(args)))
			}
		case "USER":
			im.user = rest
		case "VOLUME":
			im.volume = rest
		case "ENTRYPOINT":
			im.entrypoint = jsonList(rest)
		case "CMD":
			im.cmd = jsonList(rest)
		case "HEALTHCHECK":
			_, check, _ := strings.Cut(rest, " CMD ")
			im.healthy = jsonList(check)
		}
	}
	return im
}

// copyContext copies the checkout to dir. It knows only the plain top-level names of .dockerignore, and its exceptions.
func copyContext(t *testing.T, dir string) string {
	const script = `mkdir "$1" && sed -n 's,^[^!*],./&,p' .dockerignore | tar -c --anchored -X - . | tar -x -C "$1" &&
		sed -n 's/^!//p' .dockerignore | tar -c -T - | tar -x -C "$1"`
	output(t, command(testenv.Root(), nil, "sh", "-c", script, "sh", dir))
	return dir
}

func (im image) copy(t *testing.T, args []string) {
	source, target := args[len(args)-2], filepath.Join(im.root, args[len(args)-1])
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
		t.Fatal(err)
	}
	tool(t, "cp", "-RL", source, target)
	if owner, ok := strings.CutPrefix(args[0], "--chown="); ok && os.Geteuid() == 0 {
		tool(t, "chown", "-R", owner, target)
	}
}

// command runs a command line as the image's user, with the image's files and no others.
func (im image) command(commandLine ...string) *exec.Cmd {
	cmd := exec.Command("chroot", append([]string{"--userspec=" + im.user, im.root}, commandLine...)...)
	cmd.Env = []string{"PATH=/usr/bin"}
	return cmd
}

func TestImage(t *testing.T) {
	im := buildImage(t)
	program := filepath.Join(im.root, im.entrypoint[0])
	isStatic(t, program)
	if got := output(t, exec.Command(program, "--version")); !strings.Contains(got, releaseVersion) || !regexp.MustCompile(`^[1-9]\d*:[1-9]\d*$`).MatchString(im.user) {
		t.Errorf("--version printed %q, and the user is %q", got, im.user)
	}
	if os.Geteuid() != 0 {
		t.Skip("it built; running it as its own user, in its own root, needs root")
	}
	if err := os.Chmod(im.root, 0o755); err != nil {
		t.Fatal(err)
	}
	settings := filepath.Join(im.root, im.cmd[len(im.cmd)-1])
	text := strings.Replace(read(t, settings), "0.0.0.0:9750", testenv.FreeAddr(t), 1) + "mqtt: {listen: '" + testenv.FreeAddr(t) + "'}\n"
	testenv.WriteFile(t, filepath.Dir(settings), filepath.Base(settings), text)

	if im.command(im.healthy...).Run() == nil {
		t.Error("the health check passes with no agent")
	}
	agent := testenv.Start(t, im.command(append(im.entrypoint, im.cmd...)...))
	agent.Eventually(func() error { return im.command(im.healthy...).Run() })
	if code := agent.Stop(); code != 0 {
		t.Errorf("the agent exited with %d", code)
	}
	if files, err := os.ReadDir(filepath.Join(im.root, im.volume)); len(files) == 0 {
		t.Errorf("no journal is in the volume: %v", err)
	}
	demoRuns(t, func(args ...string) *exec.Cmd { return im.command(append(im.entrypoint, args...)...) })
}
