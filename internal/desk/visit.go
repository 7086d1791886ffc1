package desk

import (
	"context"
	"errors"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/internal/job/auditing"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// visit is one request, and what a page needs to answer it.
type visit struct {
	// Jobs is nil until the browser is admitted and the configuration read.
	*Jobs
	server   *Server
	ctx      context.Context
	w        http.ResponseWriter
	r        *http.Request
	printer  *message.Printer
	user     string
	admitted bool

	// The rest goes into the frame of the page.
	notice *notice
	stale  auditing.Changes
	// framedStyle is the style sheet of a document inside the page.
	framedStyle string
}

const (
	languageCookie = "marcaudit-language"
	languageLife   = 365 * 24 * time.Hour
)

func (s *Server) newVisit(w http.ResponseWriter, r *http.Request) *visit {
	v := &visit{server: s, ctx: r.Context(), w: w, r: r}
	v.user, v.admitted = s.door.user(r)
	v.chooseLanguage(s.Language)
	return v
}

func (v *visit) chooseLanguage(configured string) {
	for _, code := range []string{configured, cookieValue(v.r, languageCookie), v.query("lang")} {
		if v.printer == nil || slices.Contains(message.Languages, code) {
			v.printer = message.For(code)
		}
	}
}

// rememberLanguage keeps a language that the address has chosen, for the pages that follow.
func (v *visit) rememberLanguage() {
	if v.query("lang") == v.language() {
		v.server.door.setCookie(v.w, languageCookie, v.language(), languageLife)
	}
}

func (v *visit) language() string { return v.printer.Language() }

func (v *visit) local(t time.Time) time.Time { return t.In(v.Config.Schedule.Location()) }

func (v *visit) query(name string) string { return strings.TrimSpace(v.r.URL.Query().Get(name)) }

func (v *visit) readForm() error {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, largestForm)
	if err := v.r.ParseForm(); err != nil {
		return refuse(http.StatusBadRequest, "desk.refusal.form")
	}
	return nil
}

func (v *visit) form(name string) string { return v.r.PostForm.Get(name) }

// here returns the page's own address with one parameter set, or with "" removed.
func (v *visit) here(name, value string) string {
	query := v.r.URL.Query()
	query.Del("notice")
	query.Del("lang")
	query.Del("key")
	return withParameter(ownAddress((&url.URL{Path: v.r.URL.Path, RawQuery: query.Encode()}).String()), name, value)
}

// back returns the page to which a form asks to return.
func (v *visit) back() string { return ownAddress(v.form("back")) }

// ownAddress returns the first page in place of an address that could lead to another site.
func ownAddress(address string) string {
	_, err := url.Parse(address)
	if err != nil || !strings.HasPrefix(address, "/") || strings.HasPrefix(address, "//") || strings.Contains(address, `\`) {
		return "/"
	}
	return address
}

func withParameter(address, name, value string) string {
	path, rawQuery, _ := strings.Cut(address, "?")
	query, _ := url.ParseQuery(rawQuery)
	query.Del(name)
	if value != "" {
		query.Set(name, value)
	}
	return strings.TrimSuffix(path+"?"+query.Encode(), "?")
}

func (v *visit) redirect(address string) error {
	v.rememberLanguage()
	http.Redirect(v.w, v.r, address, http.StatusSeeOther)
	return nil
}

// attach makes the answer a file to save.
func (v *visit) attach(name string) {
	v.w.Header().Set("Content-Type", "application/octet-stream")
	v.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
}

// noteStaleness makes the page say so if the last audit lags behind the settings or the waivers.
func (v *visit) noteStaleness() (err error) {
	v.stale, err = v.Audit.Changes(v.ctx)
	return err
}

// fail shows why a request was not served. It does nothing for nil.
func (v *visit) fail(err error) {
	if err == nil || v.ctx.Err() != nil {
		return
	}
	refused, known := errors.AsType[*refusal](err)
	switch {
	case known:
	case errors.Is(err, store.ErrNoAudit):
		refused = &refusal{http.StatusOK, &notice{ID: "desk.no-audit"}}
	default:
		v.server.Log.Error("the desk cannot show a page", "page", v.r.Pattern, "error", err)
		refused = &refusal{http.StatusInternalServerError, trouble("desk.refusal.failure", err)}
	}
	title := "desk.refusal.title"
	if !refused.Bad {
		title = "desk.no-audit-title"
	}
	v.notice = refused.notice
	if err := v.renderWith(refused.status, "refusal", title, nil); err != nil {
		http.Error(v.w, v.notice.Text(v.language()), http.StatusInternalServerError)
	}
}
