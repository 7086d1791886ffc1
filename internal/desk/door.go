package desk

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"maps"
	"net"
	"net/http"
	"sync"
	"time"
)

const (
	sessionLength = 12 * time.Hour
	// wrongPasswordPause is how long nobody can try a password after a wrong one.
	wrongPasswordPause = time.Second
	longestQueueing    = 15 * time.Second
)

// door admits browsers by the key or else by the password, and remembers them.
type door struct {
	key, password string
	cookie        string
	secure        bool
	// turn has room for the one password that is tried at a time.
	turn chan struct{}

	mu sync.Mutex
	// ticket is a key that works once.
	ticket string
	// sessions are found by a digest of the cookie, so that the time of a look-up tells nothing.
	sessions map[[sha256.Size]byte]session
}

type session struct {
	user string
	ends time.Time
}

func newDoor(password string, address net.Addr, secure bool) *door {
	// Browsers share cookies among the ports of a host.
	_, port, _ := net.SplitHostPort(address.String())
	return &door{key: rand.Text(), password: password, cookie: "marcaudit-desk-" + port, secure: secure,
		turn: make(chan struct{}, 1), sessions: map[[sha256.Size]byte]session{}}
}

func isSecret(given, secret string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(secret))
	return secret != "" && subtle.ConstantTimeCompare(a[:], b[:]) == 1
}

func (d *door) newTicket() string {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.ticket = rand.Text()
	return d.ticket
}

func (d *door) acceptsKey(given string) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.password != "" {
		return false
	}
	if isSecret(given, d.ticket) {
		d.ticket = ""
		return true
	}
	return isSecret(given, d.key)
}

// tryPassword takes one attempt at a time, so that guessing in parallel is no quicker. It does not try if the queue is too long.
func (d *door) tryPassword(ctx context.Context, given string) (right, tried bool) {
	ctx, cancel := context.WithTimeout(ctx, longestQueueing)
	defer cancel()
	select {
	case d.turn <- struct{}{}:
		defer func() { <-d.turn }()
	case <-ctx.Done():
		return false, false
	}
	right = isSecret(given, d.password)
	if !right {
		time.Sleep(wrongPasswordPause)
	}
	return right, true
}

func (d *door) setCookie(w http.ResponseWriter, name, value string, life time.Duration) {
	http.SetCookie(w, &http.Cookie{Name: name, Value: value, Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, Secure: d.secure, SameSite: http.SameSiteStrictMode})
}

func (d *door) admit(w http.ResponseWriter, user string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	now, token := time.Now(), rand.Text()
	maps.DeleteFunc(d.sessions, func(_ [sha256.Size]byte, s session) bool { return now.After(s.ends) })
	d.sessions[sha256.Sum256([]byte(token))] = session{user, now.Add(sessionLength)}
	d.setCookie(w, d.cookie, token, 0)
}

func (d *door) sessionKey(r *http.Request) [sha256.Size]byte {
	return sha256.Sum256([]byte(cookieValue(r, d.cookie)))
}

// user returns who has sent a request. Each request prolongs the session.
func (d *door) user(r *http.Request) (name string, admitted bool) {
	d.mu.Lock()
	defer d.mu.Unlock()
	now, key := time.Now(), d.sessionKey(r)
	s := d.sessions[key]
	if now.After(s.ends) {
		return "", false
	}
	d.sessions[key] = session{s.user, now.Add(sessionLength)}
	return s.user, true
}

func (d *door) forget(r *http.Request) {
	d.mu.Lock()
	defer d.mu.Unlock()
	delete(d.sessions, d.sessionKey(r))
}

func cookieValue(r *http.Request, name string) string {
	cookie, err := r.Cookie(name)
	if err != nil {
		return ""
	}
	return cookie.Value
}
