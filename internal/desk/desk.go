// Package desk serves the QA team's pages. It does its work through the same jobs as the commands.
package desk

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job/answers"
	"github.com/marcaudit/marcaudit/internal/job/auditing"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/job/libraries"
	"github.com/marcaudit/marcaudit/internal/job/mailing"
	"github.com/marcaudit/marcaudit/internal/job/status"
	"github.com/marcaudit/marcaudit/internal/job/waivers"
)

// Jobs are a configuration and the jobs that it describes.
type Jobs struct {
	Config    *config.Config
	Answers   *answers.Job
	Audit     *auditing.Job
	Findings  *findings.Job
	Libraries *libraries.Job
	Mail      *mailing.Job
	Status    *status.Job
	Waivers   *waivers.Job
}

// Desk is the pages of one database.
type Desk struct {
	Settings config.Desk
	// Jobs reads the configuration anew. Each request calls it, as each command would.
	Jobs func() (*Jobs, error)
	// Language is for the pages that are shown before the configuration is read.
	Language string
	// User is named in the decisions of those who came by the link.
	User string
	// LinkFile is where the desk of the service leaves its link.
	LinkFile string
	Log      *slog.Logger
}

// Server is a running desk.
type Server struct {
	*Desk
	// origin is the scheme, host and port at which people find it.
	origin string
	http   *http.Server
	guard  *guard
	door   *door
	tasks  *tasks
	// checking has room for the one check that may run at a time.
	checking chan struct{}
	// waiving makes changes of waivers wait for each other. The audit's lock alone would put the second one off.
	waiving sync.Mutex
}

const defaultListen = "127.0.0.1:8021"

// Start serves the pages until [Server.Stop].
func (d *Desk) Start(ctx context.Context) (*Server, error) {
	password, err := d.password()
	if err != nil {
		return nil, err
	}
	certificate, err := d.certificate()
	if err != nil {
		return nil, err
	}
	listener, err := d.listen()
	if err != nil {
		return nil, err
	}
	s := &Server{Desk: d, origin: d.originOf(listener.Addr(), certificate), tasks: newTasks(ctx), checking: make(chan struct{}, 1)}
	s.door = newDoor(password, listener.Addr(), strings.HasPrefix(s.origin, "https:"))
	s.guard = newGuard(s.origin, listener.Addr(), certificate)
	s.http = &http.Server{Handler: s.handler(), ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 10 * time.Minute, IdleTimeout: 2 * time.Minute,
		MaxHeaderBytes: 64 << 10, BaseContext: func(net.Listener) context.Context { return s.tasks.ctx },
		ErrorLog: slog.NewLogLogger(d.Log.Handler(), slog.LevelWarn)}
	if certificate != nil {
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{*certificate}})
	}
	go func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			d.Log.Error("the desk is no longer served", "error", err)
		}
	}()
	return s, nil
}

// Link returns the address to open. Unless there is a password it holds the key, and must not be logged.
func (s *Server) Link() string { return s.link(s.door.key) }

func (s *Server) link(key string) string {
	if s.Settings.HasPassword() {
		return s.origin + "/"
	}
	return s.origin + "/?key=" + key
}

// Stop ends the requests and the work that they began, and waits for it.
func (s *Server) Stop() {
	s.tasks.cancel()
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		s.http.Close()
	}
	s.tasks.running.Wait()
}

// StartInService starts the desk, and leaves its link in a file that only this user can read, since a service's output is logged.
func (d *Desk) StartInService(ctx context.Context) (stop func(), err error) {
	s, err := d.Start(ctx)
	if err != nil {
		return nil, err
	}
	stop = func() {
		s.Stop()
		_ = os.Remove(d.LinkFile)
	}
	// A file that is there already would keep its permissions.
	_ = os.Remove(d.LinkFile)
	if err := os.WriteFile(d.LinkFile, []byte(s.Link()+"\n"), 0o600); err != nil {
		stop()
		return nil, fmt.Errorf("cannot write the desk's link: %w", err)
	}
	d.Log.Info("serving the desk; `marcaudit desk` prints its link", "address", s.origin, "link_file", d.LinkFile)
	return stop, nil
}
