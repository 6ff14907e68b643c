package main

//go:generate go test -run TestThePageOfCommandsIsCurrent -update-commands

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"gridrel/internal/testkit/testenv"
)

var updateCommands = flag.Bool("update-commands", false, "write docs/reference/commands.md")

const commandsIntroduction = `# Commands

This page is generated from the commands' help. ` + "`gridrel COMMAND --help`" + ` adds examples.

Results go to standard output, and warnings and progress to standard error. The exit code is 0 for success,
1 for bad input or a failure, and 2 for wrong usage.
`

// helpFlag is a line of a command's help: "--at TIME", and what it does.
type helpFlag struct{ form, meaning string }

func (f helpFlag) name() string {
	return "`" + strings.Fields(f.form[strings.Index(f.form, "--"):])[0] + "`"
}

func helpFlags(c *cobra.Command) (flags []helpFlag) {
	continuation := regexp.MustCompile(`\n {8,}`)
	for line := range strings.Lines(continuation.ReplaceAllString(c.LocalFlags().FlagUsages(), " ")) {
		form, meaning, _ := strings.Cut(strings.TrimSpace(line), "  ")
		flags = append(flags, helpFlag{form, strings.TrimSpace(meaning)})
	}
	return flags
}

func writeFlags(b *strings.Builder, flags []helpFlag) {
	escape := strings.NewReplacer("*", `\*`, "<", `\<`)
	b.WriteString("\n")
	for _, f := range flags {
		fmt.Fprintf(b, "- `%s`: %s\n", f.form, escape.Replace(f.meaning))
	}
}

// commandsPage describes a flag that several commands share only once, at the end.
func commandsPage(root *cobra.Command) string {
	uses := map[helpFlag]int{}
	for _, c := range root.Commands() {
		for _, f := range helpFlags(c) {
			uses[f]++
		}
	}
	// Of a flag with several meanings, only the commonest is shared.
	commonest := map[string]helpFlag{}
	for f, n := range uses {
		if rival := commonest[f.name()]; n > 1 && (n > uses[rival] || n == uses[rival] && f.form+f.meaning < rival.form+rival.meaning) {
			commonest[f.name()] = f
		}
	}
	var b strings.Builder
	b.WriteString(commandsIntroduction)
	for _, group := range root.Groups() {
		fmt.Fprintf(&b, "\n## %s\n", group.ID)
		for _, c := range root.Commands() {
			if c.GroupID == group.ID {
				writeCommand(&b, c, commonest)
			}
		}
	}
	b.WriteString("\n## Shared flags\n")
	writeFlags(&b, slices.SortedFunc(maps.Values(commonest), func(x, y helpFlag) int { return strings.Compare(x.name(), y.name()) }))
	return b.String()
}

func writeCommand(b *strings.Builder, c *cobra.Command, shared map[string]helpFlag) {
	fmt.Fprintf(b, "\n### %s\n\n`gridrel %s`\n\n%s\n", c.Name(), c.Use, cmp.Or(c.Long, c.Short+"."))
	var own []helpFlag
	var names []string
	for _, f := range helpFlags(c) {
		if shared[f.name()] == f {
			names = append(names, f.name())
		} else {
			own = append(own, f)
		}
	}
	if len(own) > 0 {
		writeFlags(b, own)
	}
	if len(names) > 0 {
		fmt.Fprintf(b, "\n[Shared flags](#shared-flags): %s.\n", strings.Join(names, ", "))
	}
}

func TestThePageOfCommandsIsCurrent(t *testing.T) {
	root := newRootCommand()
	want := commandsPage(root)
	for _, c := range root.Commands() {
		mustContain(t, want, "\n### "+c.Name()+"\n")
	}
	if *updateCommands {
		testenv.WriteFile(t, filepath.Join(testenv.Root(), "docs", "reference"), "commands.md", want)
	}
	if got, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "reference", "commands.md")); err != nil || string(got) != want {
		t.Errorf(`docs/reference/commands.md differs from the commands' help (%v); run "go generate ./cmd/gridrel"`, err)
	}
}
