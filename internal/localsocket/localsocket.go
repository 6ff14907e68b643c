// Package localsocket is the Unix socket in a data folder, on which an agent answers
// health checks with no log-in. Only those who may enter the folder can reach it.
package localsocket

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
)

const (
	name = "health.sock"
	// maxPath is the longest address of a socket that every system takes.
	maxPath = 103
)

// Listen replaces any socket that an earlier agent left in dir. The caller must hold the folder's lock.
func Listen(ctx context.Context, dir string) (net.Listener, error) {
	_ = os.Remove(filepath.Join(dir, name)) // If one stays, listening fails.
	return withAddress(dir, func(address string) (net.Listener, error) {
		l, err := new(net.ListenConfig).Listen(ctx, "unix", address)
		if err == nil {
			l.(*net.UnixListener).SetUnlinkOnClose(false) // By then the address may name another folder.
		}
		return l, err
	})
}

// Dial connects to the agent that uses dir.
func Dial(ctx context.Context, dir string) (net.Conn, error) {
	return withAddress(dir, func(address string) (net.Conn, error) { return new(net.Dialer).DialContext(ctx, "unix", address) })
}

// withAddress lends the socket's address. On Linux, a folder whose path is too long is named by its descriptor.
func withAddress[T any](dir string, use func(address string) (T, error)) (none T, _ error) {
	if path := filepath.Join(dir, name); len(path) <= maxPath || runtime.GOOS != "linux" {
		return use(path)
	}
	folder, err := os.Open(dir)
	if err != nil {
		return none, err
	}
	defer folder.Close()
	return use(fmt.Sprintf("/proc/self/fd/%d/%s", folder.Fd(), name))
}
