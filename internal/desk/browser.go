package desk

import (
	"errors"
	"os"
	"os/exec"
	"runtime"
)

// OpenBrowser opens the desk with a key that works once, since other users can read a program's arguments.
func (s *Server) OpenBrowser() error { return OpenBrowser(s.link(s.door.newTicket())) }

// OpenBrowser shows a link in the user's browser.
func OpenBrowser(link string) error {
	command := exec.Command("xdg-open", link)
	switch {
	case runtime.GOOS == "windows":
		command = exec.Command("rundll32", "url.dll,FileProtocolHandler", link)
	case runtime.GOOS == "darwin":
		command = exec.Command("open", link)
	case os.Getenv("DISPLAY") == "" && os.Getenv("WAYLAND_DISPLAY") == "":
		return errors.New("this session has no screen")
	}
	if err := command.Start(); err != nil {
		return err
	}
	go command.Wait() //nolint:errcheck // The link is printed too, for a browser that fails.
	return nil
}
