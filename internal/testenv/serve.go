package testenv

import (
	"net"
	"os/exec"
	"testing"
	"time"
)

// Serve starts the program that command builds for a free loopback port, and
// returns host:port once it accepts connections. The program and its children
// stop with the test.
func Serve(t testing.TB, command func(port string) *exec.Cmd) string {
	t.Helper()
	// Another process can take the port before the program binds it.
	for range 3 {
		address := FreeAddress(t)
		_, port, _ := net.SplitHostPort(address)
		if accepts(address, start(t, command(port))) {
			return address
		}
	}
	t.Fatalf("%s did not start listening", command("PORT"))
	return ""
}

func start(t testing.TB, command *exec.Cmd) (exited <-chan struct{}) {
	t.Helper()
	kill := killTogether(command)
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	done := make(chan struct{})
	go func() {
		_ = command.Wait() // It ends by being killed.
		close(done)
	}()
	t.Cleanup(func() {
		kill()
		<-done
	})
	return done
}

func accepts(address string, exited <-chan struct{}) bool {
	giveUp := time.After(time.Minute)
	for {
		select {
		case <-exited:
			return false
		case <-giveUp:
			return false
		case <-time.After(20 * time.Millisecond):
		}
		if connection, err := net.Dial("tcp", address); err == nil {
			return connection.Close() == nil
		}
	}
}
