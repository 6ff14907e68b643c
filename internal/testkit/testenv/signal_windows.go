package testenv

import "syscall"

// These are never sent: Signal skips the test first.
const pauseSignal, resumeSignal = syscall.Signal(0), syscall.Signal(0)
