// Command gridrel monitors the reliability of distribution feeders and transformers.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"
	_ "time/tzdata" // Containers and Windows have no zone files.

	"github.com/spf13/cobra"
)

// version is stamped in by the release build.
var version string

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once, unless it is the first again: timeout(1) sends it to the group too.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// usageError is a wrong command line that only the command itself can detect.
type usageError struct{ error }

// run returns the exit code: 0 for success, 1 for bad input or a failure, 2 for wrong usage.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)

	// Cobra's own complaints all come before a command starts.
	started := false
	for _, c := range root.Commands() {
		if body := c.RunE; body != nil {
			c.RunE = func(c *cobra.Command, args []string) error {
				started = true
				return body(c, args)
			}
		}
	}
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	fmt.Fprintln(stderr, "gridrel:", err)
	if started && !errors.As(err, new(usageError)) {
		return 1
	}
	fmt.Fprintf(stderr, "Run '%s --help' for usage.\n", cmd.CommandPath())
	return 2
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "gridrel",
		Short: "Live reliability of distribution feeders and transformers",
		Long: "gridrel tells a distribution utility which feeders will end the year above their\n" +
			"reliability limit, and which transformers need maintenance. It never operates a device.",
		Example:       "  gridrel demo",
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, c := range commands {
			c.GroupID = title
			root.AddCommand(c)
		}
	}
	group("The agent",
		newDemoCommand(), newInitCommand(), newRunCommand(), newCheckCommand(), newHealthCommand(), newReplayCommand())
	group("The journal",
		newImportCommand(), newReportCommand(), newBacktestCommand(), newEventsCommand(), newVoidCommand(), newAmendCommand(), newDismissCommand(),
		newCloseCommand(), newReopenCommand(), newBackupCommand(), newRestoreCommand())
	group("Feeders",
		newFeederCommand(), newOutagesCommand(), newSimulateCommand(), newPrioritizeCommand(),
		newCompareCommand(), newConvertCommand())
	group("Transformers",
		newTransformerCommand(), newDiagnoseCommand(), newMaintenanceCommand())
	return root
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
