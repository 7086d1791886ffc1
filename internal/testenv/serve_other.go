//go:build !unix

package testenv

import "os/exec"

// killTogether needs only the one process, since servers use threads where there is no fork.
func killTogether(command *exec.Cmd) (kill func()) {
	return func() { _ = command.Process.Kill() }
}
