//go:build unix

package notebook

import (
	"context"
	"os/exec"
	"syscall"
)

// commandInGroup prepares a program that the context's end kills together with all that it has started.
func commandInGroup(ctx context.Context, program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	return cmd
}

// hasLeftovers reports whether anything that a finished program started is still running.
func hasLeftovers(cmd *exec.Cmd) bool {
	return cmd.Process != nil && syscall.Kill(-cmd.Process.Pid, 0) == nil
}
