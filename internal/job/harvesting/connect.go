package harvesting

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/harvest/file"
	"github.com/marcaudit/marcaudit/harvest/oai"
	"github.com/marcaudit/marcaudit/harvest/sru"
	"github.com/marcaudit/marcaudit/harvest/z3950"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/marc"
)

// connection is a source's client, with either a searcher or a lister.
type connection struct {
	io.Closer
	searcher harvest.Searcher
	lister   harvest.Lister
}

func (c connection) harvest(ctx context.Context, options harvest.Options, sink harvest.Sink) (harvest.Result, error) {
	if c.searcher != nil {
		return harvest.Search(ctx, c.searcher, options, sink)
	}
	return harvest.List(ctx, c.lister, options, sink)
}

// connect reads the source's secrets and makes its client. It makes no request.
func connect(s *config.Source, gaps []harvest.DateGap) (connection, error) {
	http, err := s.HTTP()
	if err != nil {
		return connection{}, err
	}
	switch s.Protocol {
	case config.File:
		files := file.New(s.URL, marc.ReadOptions{Encoding: s.Encoding})
		return connection{Closer: files, lister: files}, nil
	case config.SRU:
		client, err := sru.New(s.URL, sru.Options{
			Query: s.Query, PQF: s.QueryLanguage == "pqf", Version: s.Version, Schema: s.RecordSchema,
			StringPacking: s.RecordPacking == "string", HTTP: http,
		})
		return connection{Closer: client, searcher: client}, err
	case config.Z3950:
		client, err := z3950.New(s.URL, z3950.Options{
			Query: s.Query, Syntax: s.Syntax, ElementSet: s.ElementSet, Encoding: s.Encoding,
			Username: s.Username, Password: http.Password, Group: s.Group, Timeout: s.Timeout.Duration,
		})
		return connection{Closer: client, searcher: client}, err
	case config.OAI:
		client, err := oai.New(s.URL, oai.Options{MetadataPrefix: s.MetadataPrefix, Set: s.Set, Gaps: gaps, HTTP: http})
		return connection{Closer: client, lister: client}, err
	}
	return connection{}, fmt.Errorf("the protocol %s is not known", s.Protocol)
}

func (j *Job) harvestOptions(s *config.Source) harvest.Options {
	if s.Protocol == config.File {
		return harvest.Options{}
	}
	kinds := map[string]harvest.SplitKind{"number": harvest.Numbers, "year": harvest.Years, "date": harvest.Dates}
	return harvest.Options{
		Manners: harvest.Manners{
			Server: serverAt(s.URL), Delay: s.Delay.Duration, Retries: s.Retries, RetryWait: s.RetryWait.Duration,
			QuietUntil: func(now time.Time) time.Time { return s.QuietHours.End(j.Clock.Local(now)) },
		},
		PageSize: s.PageSize, Window: s.Window, SplitIndex: s.SplitIndex, SplitKind: kinds[s.SplitKind],
		ModifiedIndex: s.ModifiedIndex, DateLayout: s.DateLayout(),
	}
}

// servers is shared by the whole process, since the service harvests each source in a call of its own.
var servers = struct {
	sync.Mutex
	byAddress map[string]*harvest.Server
}{byAddress: map[string]*harvest.Server{}}

// serverAt knows a server by its host and port.
func serverAt(location string) *harvest.Server {
	if !strings.Contains(location, "://") {
		location = "z3950://" + strings.TrimPrefix(location, "tcp:")
	}
	if address, err := url.Parse(location); err == nil {
		location = strings.ToLower(address.Hostname()) + ":" + cmp.Or(address.Port(), "usual")
	}
	servers.Lock()
	defer servers.Unlock()
	if servers.byAddress[location] == nil {
		servers.byAddress[location] = harvest.NewServer()
	}
	return servers.byAddress[location]
}
