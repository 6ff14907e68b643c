// Licenses prints the licences and notices of all that is compiled into gridrel for the given systems:
//
//	go run ./deploy/licenses linux/amd64 windows/amd64
package main

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var noticeName = regexp.MustCompile(`(?i)^(.*-)?(licen[cs]e|notice|copying|patents)|^e[dp]l-`)

func main() {
	if err := run(os.Stdout, os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "licenses:", err)
		os.Exit(1)
	}
}

func run(w io.Writer, targets []string) error {
	notices := map[string]string{}
	for _, target := range targets {
		if err := findNotices(target, notices); err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
	}
	for _, title := range slices.Sorted(maps.Keys(notices)) {
		text, err := os.ReadFile(notices[title])
		if err != nil {
			return err
		}
		if _, err := fmt.Fprintf(w, "\n==== %s ====\n\n%s", title, text); err != nil {
			return err
		}
	}
	return nil
}

// findNotices adds the files, by title, from each package's folder up to its module's. Copied code often has its own.
func findNotices(target string, notices map[string]string) error {
	const format = `{{if .Standard}}Go	{{.Root}}	{{.Dir}}{{else if not .Module.Main}}{{.Module.Path}}	{{.Module.Dir}}	{{.Dir}}{{end}}`
	goos, goarch, _ := strings.Cut(target, "/")
	list := exec.Command("go", "list", "-deps", "-f", format, "gridrel/cmd/gridrel")
	list.Env, list.Stderr = append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch, "CGO_ENABLED=0"), os.Stderr
	out, err := list.Output()
	if err != nil {
		return err
	}
	for line := range bytes.Lines(out) {
		fields := strings.Split(strings.TrimSpace(string(line)), "\t")
		if len(fields) != 3 {
			continue
		}
		module, root, found := fields[0], fields[1], false
		for dir := fields[2]; len(dir) >= len(root); dir = filepath.Dir(dir) {
			files, err := os.ReadDir(dir)
			if err != nil {
				return err
			}
			for _, f := range files {
				if path := filepath.Join(dir, f.Name()); !f.IsDir() && noticeName.MatchString(f.Name()) && filepath.Ext(path) != ".go" {
					notices[module+": "+filepath.ToSlash(path[len(root)+1:])], found = path, true
				}
			}
		}
		if !found {
			return fmt.Errorf("%s has no licence file", module)
		}
	}
	return nil
}
