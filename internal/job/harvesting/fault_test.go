package harvesting_test

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/wiring"
	"github.com/marcaudit/marcaudit/marc"
)

var seeds = flag.Int("seeds", 8, "how many seeds the fault test tries")

// childVariable makes the test program a harvest of the site in its working folder, which can be killed.
const childVariable = "HARVESTTEST_CHILD"

func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		os.Exit(m.Run())
	}
	c, err := config.Load(config.DefaultFile)
	if err != nil {
		panic(err)
	}
	jobs, err := wiring.Open(context.Background(), c, wiring.Options{Now: func() time.Time { return today }})
	if err != nil {
		panic(err)
	}
	fmt.Println(jobs.Harvest.Run(context.Background(), options{}))
}

// chaos is a hook that does everything wrong at once.
type chaos struct {
	*server
	random *rand.Rand
	// lasting has the numbers of the records that have been there all along.
	lasting map[string]bool
	added   int
	kill    func()
	// outage and refusing count the requests for which those faults still last.
	outage, refusing int
}

func (c *chaos) hook(w http.ResponseWriter, r request) bool {
	if c.random.IntN(8) == 0 {
		c.edit()
	}
	c.outage--
	c.refusing--
	switch {
	case c.outage > 0:
		return say(w, envelope(0, ""))
	case c.refusing > 0 && r.count > 0 && r.start > 1:
		return say(w, envelope(len(c.records), diagnostic(61)))
	}
	switch c.random.IntN(46) {
	case 0, 1:
		panic(http.ErrAbortHandler)
	case 2, 3:
		whole := httptest.NewRecorder()
		c.answer(whole, r)
		return say(w, whole.Body.String()[:c.random.IntN(whole.Body.Len())])
	case 4, 5:
		w.WriteHeader(http.StatusServiceUnavailable)
		return true
	case 6, 7:
		return say(w, envelope(0, ""))
	case 8:
		return say(w, envelope(len(c.records), ""))
	case 9:
		return say(w, envelope(0, diagnostic(2)))
	case 10:
		// The pause lets the kill fall anywhere, in a transaction too.
		time.AfterFunc(time.Duration(c.random.IntN(3000))*time.Microsecond, c.kill)
	case 11:
		c.outage = c.random.IntN(15)
	case 12:
		c.refusing = c.random.IntN(15)
	case 13:
		return r.count > 5 && say(w, refuse(w, http.StatusRequestEntityTooLarge, "Ask for fewer"))
	case 14:
		c.miscount = func(total int) int { return c.random.IntN(2*total + 1) }
		c.answer(w, r)
		c.miscount = nil
		return true
	}
	return false
}

func (c *chaos) edit() {
	i := c.random.IntN(len(c.records))
	kind := c.random.IntN(4)
	if kind <= 1 {
		delete(c.lasting, c.records[i].ControlNumber())
		c.records = slices.Delete(c.records, i, i+1)
	}
	if kind >= 1 {
		c.added++
		place := []int{0, len(c.records), c.random.IntN(len(c.records))}[c.random.IntN(3)]
		c.records = slices.Insert(c.records, place, book(fmt.Sprintf("%07d%02d", c.random.IntN(5), c.added%100)+fmt.Sprint(c.added)))
	}
}

// harvestInChild returns when the child has ended or been killed.
func (c *chaos) harvestInChild(t *testing.T, site *site) {
	program, err := os.Executable()
	must(t, err)
	ctx, kill := context.WithCancel(t.Context())
	defer kill()
	c.change(func() { c.kill, c.server.hook = kill, c.hook })
	child := exec.CommandContext(ctx, program)
	child.Dir, child.Env = site.dir, append(os.Environ(), childVariable+"=1", "GORACE=atexit_sleep_ms=0")
	if output, err := child.CombinedOutput(); err != nil && ctx.Err() == nil {
		t.Fatalf("%v\n%s", err, output)
	}
	c.setHook(nil)
}

func TestSeededFaults(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			c := &chaos{server: newServer(t, books(300), quirks{pageCap: 20}), random: rand.New(rand.NewPCG(uint64(seed), 0)), lasting: map[string]bool{}}
			for _, record := range books(300) {
				c.lasting[record.ControlNumber()] = true
			}
			site := newSite(t, "sru", c.URL, "page_size = 25", byID[0])
			c.change(func() { c.window = []int{0, 120}[seed%2] })
			preloaded := seed%4 >= 2
			if preloaded {
				site.wantComplete(options{}, books(300))
			}
			for range 3 {
				c.harvestInChild(t, site)
				if source, stored := site.stored("union"); preloaded || source.State == store.StateComplete {
					c.wantLasting(t, stored)
				}
			}
			// A harvest that resumes cannot see as many records added as deleted behind it. One from the start must be exact.
			if site.source().Checkpoint != "" && site.harvest(options{AllowDeletions: true}) == nil {
				_, stored := site.stored("union")
				c.wantLasting(t, stored)
				if len(stored) != len(c.catalogue()) {
					t.Error(site.difference(c.catalogue()))
				}
			}
			site.wantComplete(options{AllowDeletions: true}, c.catalogue())
		})
	}
}

func (c *chaos) wantLasting(t *testing.T, stored []store.StoredRecord) {
	t.Helper()
	held := map[marc.Record]bool{}
	for _, record := range stored {
		held[record.Record] = true
	}
	c.Lock()
	defer c.Unlock()
	for number := range c.lasting {
		if !held[book(number)] {
			t.Fatalf("record %s was there all along, and is not stored", number)
		}
	}
}
