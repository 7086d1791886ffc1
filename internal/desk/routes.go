package desk

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/marcaudit/marcaudit/internal/view"
)

// routes are all that an admitted browser can ask for. No GET changes the database.
var routes = map[string]func(*visit) error{
	"GET /{$}":             home,
	"POST /refresh":        refresh,
	"GET /working/{id}":    working,
	"GET /mail":            confirmMailing,
	"POST /mail":           approveMailing,
	"GET /preview":         preview,
	"GET /preview.eml":     downloadPreview,
	"GET /findings":        search,
	"GET /findings.csv":    downloadFindings,
	"GET /findings/{id}":   showFinding,
	"POST /waive":          waive,
	"POST /unwaive":        unwaive,
	"GET /answers":         showAnswers,
	"POST /answers/import": importAnswers,
	"POST /answers/accept": acceptAnswers,
	"POST /answers/reject": rejectAnswers,
	"GET /libraries":       showLibraries,
	"GET /check":           checkForm,
	"POST /check":          runCheck,
	"POST /check/save":     saveChecked,
	"POST /ticket":         giveTicket,
	"POST /sign-out":       signOut,
}

const (
	// largestForm is for the forms that carry no file.
	largestForm = 1 << 20
	longestUser = 80
)

func (s *Server) handler() http.Handler {
	pages := http.NewServeMux()
	for pattern, page := range routes {
		pages.HandleFunc(pattern, s.serve(page))
	}
	pages.HandleFunc("GET /", s.serve(func(*visit) error { return refuse(http.StatusNotFound, "desk.refusal.no-page") }))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		setSafeHeaders(w.Header())
		v := s.newVisit(w, r)
		switch {
		case !s.guard.knowsHost(r):
			v.fail(refuse(http.StatusForbidden, "desk.refusal.host"))
		case !s.guard.isOwnOrigin(r):
			v.fail(refuse(http.StatusForbidden, "desk.refusal.origin"))
		case r.Method == http.MethodGet && r.URL.Query().Has("key"):
			v.fail(enterByKey(v))
		case v.admitted:
			pages.ServeHTTP(w, r)
		case s.Settings.HasPassword():
			v.fail(signIn(v))
		default:
			v.fail(refuse(http.StatusForbidden, "desk.refusal.key"))
		}
	})
}

func (s *Server) serve(page func(*visit) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v := s.newVisit(w, r)
		jobs, err := s.Jobs()
		if err != nil {
			v.fail(&refusal{http.StatusServiceUnavailable, trouble("desk.refusal.configuration", err)})
			return
		}
		v.Jobs = jobs
		v.chooseLanguage(jobs.Config.Language)
		v.fail(page(v))
	}
}

// enterByKey takes the key out of the address at once.
func enterByKey(v *visit) error {
	if v.server.door.acceptsKey(v.query("key")) {
		v.server.door.admit(v.w, v.server.User)
	} else if !v.admitted {
		return refuse(http.StatusForbidden, "desk.refusal.key")
	}
	return v.redirect(v.here("key", ""))
}

type signInPage struct{ Back, Name string }

// signIn answers every request of a browser that has not given the password.
func signIn(v *visit) error {
	if v.r.Method != http.MethodPost || v.r.URL.Path != "/sign-in" {
		return v.renderWith(http.StatusForbidden, "sign-in", "desk.sign-in.title", signInPage{Back: v.here("", "")})
	}
	if err := v.readForm(); err != nil {
		return err
	}
	right, tried := v.server.door.tryPassword(v.ctx, v.form("password"))
	switch {
	case !tried:
		return refuse(http.StatusTooManyRequests, "desk.sign-in.crowded")
	case !right:
		v.server.Log.Warn("a wrong password was given at the desk", "from", v.r.RemoteAddr)
		v.notice = trouble("desk.sign-in.wrong", nil)
		return v.renderWith(http.StatusForbidden, "sign-in", "desk.sign-in.title", signInPage{Back: v.back(), Name: v.form("name")})
	}
	v.server.door.admit(v.w, cmp.Or(view.Clip(strings.TrimSpace(v.form("name")), longestUser), "desk"))
	return v.redirect(v.back())
}

func signOut(v *visit) error {
	v.server.door.forget(v.r)
	return v.redirect("/")
}
