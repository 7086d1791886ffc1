package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/status"
	"github.com/marcaudit/marcaudit/internal/store"
)

// Monitor serves /healthz and /metrics.
type Monitor struct {
	// Listen is the host and port, or "" to serve nothing.
	Listen string
	// Sources names the configured sources.
	Sources []string
	Status  *status.Job
	Store   *store.Store
	Log     *slog.Logger
}

// start serves the metrics of whichever monitor is current, since the sources may change.
func (m *Monitor) start(current func() *Monitor) (stop func(), err error) {
	if m.Listen == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", m.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve /healthz and /metrics (%w); choose another port for listen under [serve]", err)
	}
	pages := http.NewServeMux()
	pages.Handle("GET /healthz", m.textPage(func(ctx context.Context) (string, error) {
		_, err := m.Store.Jobs(ctx)
		return "ok\n", err
	}))
	pages.Handle("GET /metrics", m.textPage(func(ctx context.Context) (string, error) { return current().metrics(ctx) }))
	server := &http.Server{Handler: pages, ReadTimeout: 10 * time.Second, WriteTimeout: time.Minute}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			m.Log.Error("/healthz and /metrics are no longer served", "error", err)
		}
	}()
	m.Log.Info("serving /healthz and /metrics", "address", listener.Addr().String())
	return func() { server.Close() }, nil
}

func (m *Monitor) textPage(content func(context.Context) (string, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		text, err := content(r.Context())
		if err != nil {
			m.Log.Error("cannot answer "+r.URL.Path, "error", err)
			http.Error(w, "the database cannot be read; see the log", http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		_, _ = io.WriteString(w, text) // The client may have left.
	}
}

// metrics returns the state of the service in Prometheus's text format.
func (m *Monitor) metrics(ctx context.Context) (string, error) {
	state, err := m.Status.ReadService(ctx)
	if err != nil {
		return "", err
	}
	sources, err := m.Store.Sources(ctx)
	var g gauges
	for _, job := range state.Jobs {
		// Prometheus keeps the label "job" for itself.
		task := metricLabel("task", job.Name)
		g.set("job_running", "Whether the job is running.", task, oneIf(job.Result == "running"))
		g.set("job_failures", "Runs that failed since the last success.", task, int64(job.Failures))
		g.set("job_last_success_timestamp_seconds", "When the job last succeeded, or 0.", task, max(job.LastSuccess.Unix(), 0))
		g.set("job_next_run_timestamp_seconds", "When the job is to run, or 0.", task, max(job.NextRun.Unix(), 0))
	}
	for _, source := range sources {
		if slices.Contains(m.Sources, source.Name) {
			name := metricLabel("source", source.Name)
			g.set("source_records", "Records stored.", name, int64(source.Records))
			g.set("source_complete", "Whether the last harvest is complete.", name, oneIf(source.State == store.StateComplete))
		}
	}
	g.set("mail_queued", "Recipients for whom a message waits in the outbox.", "", int64(len(state.Mail.Queued)))
	g.set("mail_refused", "Recipients whose last message was refused.", "", int64(len(state.Mail.Refused)))
	g.set("mail_unconfirmed", "Recipients whose last message went out twice with no answer.", "", int64(len(state.Mail.Unconfirmed)))
	return g.String(), err
}

// gauges keeps the lines of each metric together, as the format demands.
type gauges struct {
	names []string
	texts []string
}

func (g *gauges) set(name, help, labels string, value int64) {
	name = "marcaudit_" + name
	if !slices.Contains(g.names, name) {
		g.names = append(g.names, name)
		g.texts = append(g.texts, fmt.Sprintf("# HELP %s %s\n# TYPE %[1]s gauge\n", name, help))
	}
	g.texts[slices.Index(g.names, name)] += fmt.Sprintf("%s%s %d\n", name, labels, value)
}

func (g *gauges) String() string { return strings.Join(g.texts, "") }

func metricLabel(name, value string) string {
	return "{" + name + `="` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(value) + `"}`
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}
