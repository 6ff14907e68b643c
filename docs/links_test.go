package docs_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	project = os.DirFS("..")

	codeBlock   = regexp.MustCompile("(?s)```.*?```")
	link        = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.+)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
	// A page of the manual, as code and comments name it.
	pagePath = regexp.MustCompile(`\bdocs/[\w/-]+\.md(#[\w-]+)?`)
	// A file or folder of the project, as the manual names it.
	projectPath = regexp.MustCompile("[\\s`@](?:\\./)?((?:\\.ci|agent|cmd|collectors|dashboards|deploy|e2e|examples|model)/[\\w./*-]*[\\w*])")
)

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := fs.ReadFile(project, name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// files lists the project's files that have one of the extensions, without what is built or installed.
func files(t *testing.T, extensions ...string) (names []string) {
	t.Helper()
	err := fs.WalkDir(project, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && slices.Contains([]string{".git", "bin", "data", "dist", "node_modules"}, entry.Name()) {
			return fs.SkipDir
		}
		if entry.Type().IsRegular() && name != "gridrel" && slices.Contains(extensions, path.Ext(name)) {
			names = append(names, name)
		}
		return nil
	})
	if err != nil || len(names) == 0 {
		t.Fatalf("found no %q files: %v", extensions, err)
	}
	return names
}

func prose(t *testing.T, page string) string {
	t.Helper()
	return codeBlock.ReplaceAllString(read(t, page), "")
}

// exists reports whether there is such a file and, for FILE#ANCHOR, a heading to which GitHub gives that anchor.
func exists(t *testing.T, target string) bool {
	t.Helper()
	name, anchor, hasAnchor := strings.Cut(target, "#")
	if _, err := fs.Stat(project, name); err != nil {
		return false
	}
	return !hasAnchor || slices.ContainsFunc(heading.FindAllStringSubmatch(prose(t, name), -1), func(h []string) bool {
		return anchor == strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
	})
}

func TestEveryLinkAndAnchorLeadsSomewhere(t *testing.T) {
	for _, page := range files(t, ".md") {
		for _, found := range link.FindAllStringSubmatch(prose(t, page), -1) {
			target := path.Join(path.Dir(page), found[1])
			if strings.HasPrefix(found[1], "#") {
				target = page + found[1]
			}
			if !strings.Contains(found[1], "://") && !exists(t, target) {
				t.Errorf("%s: the link to %s is dead", page, found[1])
			}
		}
	}
}

func TestTheREADMELinksToEveryPage(t *testing.T) {
	readme := read(t, "README.md")
	for _, page := range files(t, ".md") {
		if strings.HasPrefix(page, "docs/") && !strings.Contains(readme, "]("+page+")") {
			t.Errorf("README.md has no link to %s", page)
		}
	}
}

func TestEveryPageThatTheSourceNamesExists(t *testing.T) {
	// Scripts and the Dockerfile have no extension.
	for _, name := range files(t, "", ".go", ".html", ".js", ".json", ".service", ".conf", ".sql", ".yaml", ".yml") {
		for _, target := range pagePath.FindAllString(read(t, name), -1) {
			if !exists(t, target) {
				t.Errorf("%s names %s, which does not exist", name, target)
			}
		}
	}
}

func TestEveryPathThatTheManualNamesExists(t *testing.T) {
	for _, page := range files(t, ".md") {
		for _, found := range projectPath.FindAllStringSubmatch(read(t, page), -1) {
			if found[1] == "deploy/.env" { // The reader makes it.
				continue
			}
			if matches, _ := fs.Glob(project, found[1]); len(matches) == 0 {
				t.Errorf("%s names %s, which does not exist", page, found[1])
			}
		}
	}
}
