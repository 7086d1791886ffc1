package progress

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/internal/text/plaintext"
)

// NewLogHandler returns a handler for people: the time, the sentence, then key=value pairs.
func NewLogHandler(out io.Writer, level slog.Level) slog.Handler {
	line := &logLine{out: out}
	return logHandler{line: line, Handler: slog.NewTextHandler(&line.pairs, &slog.HandlerOptions{
		Level: level,
		ReplaceAttr: func(groups []string, attr slog.Attr) slog.Attr {
			if len(groups) == 0 && (attr.Key == slog.TimeKey || attr.Key == slog.LevelKey || attr.Key == slog.MessageKey) {
				return slog.Attr{}
			}
			return attr
		},
	})}
}

// logHandler leaves the pairs, with their quoting, to the standard text handler.
type logHandler struct {
	slog.Handler
	line *logLine
}

type logLine struct {
	mu    sync.Mutex
	out   io.Writer
	pairs bytes.Buffer
}

func (h logHandler) Handle(ctx context.Context, record slog.Record) error {
	h.line.mu.Lock()
	defer h.line.mu.Unlock()
	h.line.pairs.Reset()
	if err := h.Handler.Handle(ctx, record); err != nil {
		return err
	}
	text := plaintext.Line(record.Message)
	switch {
	case record.Level >= slog.LevelError:
		text = "error: " + text
	case record.Level >= slog.LevelWarn:
		text = "warning: " + text
	}
	if pairs := bytes.TrimSpace(h.line.pairs.Bytes()); len(pairs) > 0 {
		text += "  " + string(pairs)
	}
	_, err := fmt.Fprintln(h.line.out, record.Time.Format(time.DateTime), text)
	return err
}

func (h logHandler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return logHandler{h.Handler.WithAttrs(attrs), h.line}
}

func (h logHandler) WithGroup(name string) slog.Handler {
	return logHandler{h.Handler.WithGroup(name), h.line}
}
