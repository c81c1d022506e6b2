//go:build !unix

package notebook

import (
	"context"
	"os/exec"
)

func commandInGroup(ctx context.Context, program string, args ...string) *exec.Cmd {
	return exec.CommandContext(ctx, program, args...)
}

func hasLeftovers(*exec.Cmd) bool { return false }
