package desk

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"time"

	"github.com/go-resty/resty/v2"
)

// OpenBrowser opens the desk with a key that works once, since other users can read a program's arguments.
func (s *Server) OpenBrowser() error { return openBrowser(s.link(s.door.newTicket())) }

// OpenBrowser is [Server.OpenBrowser] for the desk of another process, which it asks for such a key.
func OpenBrowser(link string) error {
	link, err := askForTicket(link)
	if err != nil {
		return err
	}
	return openBrowser(link)
}

// askForTicket returns a link that works once, in place of one that has the key.
func askForTicket(link string) (string, error) {
	origin, _, hasKey := strings.Cut(link, "/?key=")
	if !hasKey {
		return link, nil
	}
	client := resty.New().SetTimeout(10 * time.Second)
	// The error would hold the key, and the next request tells of a failure too.
	_, _ = client.R().Get(link)
	answer, err := client.R().Post(origin + "/ticket")
	if err != nil {
		return "", err
	}
	if !strings.HasPrefix(answer.String(), origin+"/?key=") {
		return "", fmt.Errorf("the desk answered %s", answer.Status())
	}
	return answer.String(), nil
}

// giveTicket answers with a link that works once.
func giveTicket(v *visit) error {
	v.w.Header().Set("Content-Type", "text/plain")
	_, _ = io.WriteString(v.w, v.server.link(v.server.door.newTicket())) // The caller may have left.
	return nil
}

func openBrowser(link string) error {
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
