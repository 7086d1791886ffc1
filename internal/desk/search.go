package desk

import (
	"cmp"
	"io"
	"maps"
	"net/http"
	"regexp"
	"strconv"
	"strings"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/job/findings"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/terminal/listing"
	"github.com/marcaudit/marcaudit/internal/view"
)

// likeID keeps a short word from being taken for the start of an ID.
var likeID = regexp.MustCompile(`^[0-9A-Za-z]{8,11}$`)

type searchPage struct {
	findings.Query
	findings.Page
	Cards                          []card
	Sources, Libraries, Severities []option
	Families                       []optionGroup
	// First and Further are the addresses of other pages of the result, where there are any.
	First, Further, Download string
	Filtered, HasPrevious    bool
	MostRecords              int
}

func (v *visit) searchQuery() findings.Query {
	return findings.Query{Text: view.Clip(v.query("q"), view.LongestField), Source: v.query("source"), Institution: v.query("library"),
		Rule: v.query("rule"), Severity: v.query("severity"), New: v.query("new") != "", Waived: v.query("waived") != ""}
}

func search(v *visit) error {
	outline, err := v.Findings.Outline(v.ctx)
	if err != nil {
		return err
	}
	p := searchPage{Query: v.searchQuery(), MostRecords: findings.MostRecords, HasPrevious: outline.Previous.ID != 0}
	exact, near, err := v.Findings.Find(v.ctx, p.Text, "")
	if err != nil {
		return err
	}
	if len(exact) > 0 {
		return v.redirect(findingAddress(exact[0].ID, ""))
	}
	start, _ := strconv.ParseInt(v.query("from"), 10, 64)
	p.Page, err = v.Findings.Search(v.ctx, p.Query, start)
	if err != nil {
		v.notice = trouble("desk.search.failed", err)
	}
	if len(p.Hits) == 0 && len(near) > 0 && likeID.MatchString(p.Text) {
		return v.offerFindings(http.StatusOK, "desk.finding.near", near)
	}
	if err := v.noteStaleness(); err != nil {
		return err
	}
	p.Cards, p.Filtered = v.hitCards(p.Hits...), p.Query != findings.Query{}
	p.Download = strings.Replace(v.here("from", ""), "/findings", "/findings.csv", 1)
	if start > 0 {
		p.First = v.here("from", "")
	}
	if p.Next > 0 {
		p.Further = v.here("from", strconv.FormatInt(p.Next, 10))
	}
	v.offerFilters(&p, outline)
	return v.render("findings", "desk.nav.findings", p)
}

func (v *visit) offerFilters(p *searchPage, outline findings.Outline) {
	states := map[string]store.RuleState{}
	for _, source := range outline.Sources {
		p.Sources = append(p.Sources, option{source.Name, source.Name, source.Name == p.Source})
		maps.Copy(states, source.Rules)
	}
	rules := map[audit.Family][]option{}
	for id, state := range states {
		if outline.Failing[id] > 0 || id == p.Rule || p.Waived {
			family := cmp.Or(builtInRules()[id].Family, state.Family, audit.Local)
			rules[family] = append(rules[family], option{id, v.ruleTitle(id, state.Message), id == p.Rule})
		}
	}
	for _, family := range []audit.Family{audit.Series, audit.Number, audit.Link, audit.Record, audit.Local} {
		if rules[family] != nil {
			p.Families = append(p.Families, optionGroup{v.printer.Text("report.family." + string(family)), v.sorted(rules[family])})
		}
	}
	for _, severity := range []audit.Severity{audit.Error, audit.Warning, audit.Notice} {
		name := string(severity)
		p.Severities = append(p.Severities, option{name, v.printer.Text("report.severity." + name), name == p.Severity})
	}
	p.Libraries = v.libraryOptions(outline.Codes, p.Institution)
}

// newCSV starts with the byte-order mark without which Excel misreads UTF-8.
func (v *visit) newCSV(out io.Writer) (*listing.Writer, error) {
	if _, err := io.WriteString(out, "\ufeff"); err != nil {
		return nil, err
	}
	return listing.New(out, "csv", v.language(), false)
}

// downloadFindings gives the result of a search as the findings command writes it.
func downloadFindings(v *visit) error {
	query := v.searchQuery()
	// A search that is refused must not look like an empty file.
	if _, err := v.Findings.Search(v.ctx, query, 1); err != nil {
		return &refusal{http.StatusBadRequest, trouble("desk.search.failed", err)}
	}
	v.attach("findings.csv")
	list, err := v.newCSV(v.w)
	if err != nil {
		return err
	}
	if err := cmp.Or(v.Findings.SearchAll(v.ctx, query, list.Write), list.Close()); err != nil {
		v.server.Log.Warn("a download from the desk was cut short", "cause", err)
		// The browser then reports a failure, and does not keep half a list.
		panic(http.ErrAbortHandler)
	}
	return nil
}
