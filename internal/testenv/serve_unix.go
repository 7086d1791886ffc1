//go:build unix

package testenv

import (
	"os/exec"
	"syscall"
)

// killTogether gives the command a process group, since YAZ servers fork for each connection.
func killTogether(command *exec.Cmd) (kill func()) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return func() { _ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
}
