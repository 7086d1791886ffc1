package fetch_test

import (
	"bytes"
	"compress/gzip"
	"encoding/pem"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/marcaudit/marcaudit/harvest"
	"github.com/marcaudit/marcaudit/internal/fetch"
	"github.com/marcaudit/marcaudit/internal/testenv"
)

func serve(t *testing.T, handler http.HandlerFunc) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return server.URL
}

// get returns the body, or the error of the request or its status.
func get(t *testing.T, address string, options fetch.Options) (string, error) {
	t.Helper()
	client, err := fetch.New(address, options)
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	response, err := client.Do(t.Context(), url.Values{"query": {"a+b c"}})
	if err != nil {
		return "", err
	}
	return string(response.Body), client.StatusError(response)
}

func wantError(t *testing.T, err error, kind harvest.ErrorKind, words string) {
	t.Helper()
	failure := &harvest.Error{}
	errors.As(err, &failure)
	if err == nil || failure.Kind != kind || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "sesame") {
		t.Errorf("wanted %q of kind %d, and got kind %d: %v", words, kind, failure.Kind, err)
	}
}

var secretKey = url.Values{"x-key": {"open sesame"}}

func TestWhatIsSent(t *testing.T) {
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		user, password, _ := r.BasicAuth()
		body, _ := io.ReadAll(r.Body)
		fmt.Fprint(w, r.Method, " ", r.UserAgent(), " ", user, ":", password, " ?", r.URL.RawQuery, " ", string(body))
	})
	const parameters = "db=1&query=a%2Bb%20c&x-key=open%20sesame"
	for post, want := range map[bool]string{false: "GET marcaudit qa:pw ?" + parameters + " ", true: "POST marcaudit qa:pw ? " + parameters} {
		if got, err := get(t, address+"?db=1", fetch.Options{Username: "qa", Password: "pw", SecretParameters: secretKey, Post: post}); got != want {
			t.Errorf("%q, %v", got, err)
		}
	}
}

func TestSecretsStayWithTheirServer(t *testing.T) {
	show := func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, "[", r.Header.Get("Authorization"), r.Referer(), r.FormValue("x-key"), "]")
	}
	other := serve(t, show)
	address := serve(t, func(w http.ResponseWriter, r *http.Request) {
		target, redirects := map[string]string{
			"/away": other, "/away-with-query": other + "?" + r.URL.RawQuery, "/within": "/show", "/circle": "/circle",
		}[r.URL.Path]
		if redirects {
			http.Redirect(w, r, target, http.StatusTemporaryRedirect)
		} else {
			show(w, r)
		}
	})
	options := fetch.Options{Username: "qa", Password: "pw", SecretParameters: secretKey}
	for path, want := range map[string]string{"/away": "[]", "/within": "[Basic cWE6cHc=]"} {
		if got, err := get(t, address+path, options); got != want {
			t.Errorf("%s: %q, %v", path, got, err)
		}
	}
	_, err := get(t, address+"/away-with-query", options)
	wantError(t, err, 0, "not sent to another host")
	_, err = get(t, address+"/circle", options)
	wantError(t, err, 0, "circle")
	_, err = get(t, "http://"+testenv.FreeAddress(t)+"/?x-password=sesame", options)
	wantError(t, err, harvest.Unreachable, "cannot connect")
	options.Post = true
	_, err = get(t, address+"/away", options)
	wantError(t, err, 0, "not sent to another host")
}

func TestProxy(t *testing.T) {
	target := "http://" + testenv.FreeAddress(t) + "/sru"
	proxy := serve(t, func(w http.ResponseWriter, r *http.Request) { fmt.Fprint(w, r.RequestURI) })
	if got, err := get(t, target, fetch.Options{Proxy: proxy}); !strings.HasPrefix(got, target) {
		t.Errorf("%q, %v", got, err)
	}
}

func TestPrivateAuthority(t *testing.T) {
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "in") }))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	_, err := get(t, server.URL, fetch.Options{})
	wantError(t, err, 0, "set ca_file")
	authority := filepath.Join(t.TempDir(), "ca.pem")
	text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})
	for form, data := range map[string][]byte{"PEM": text, "PEM from Notepad": append([]byte("\ufeff"), text...), "DER": server.Certificate().Raw} {
		if err := os.WriteFile(authority, data, 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := get(t, server.URL, fetch.Options{CAFile: authority}); got != "in" {
			t.Errorf("%s: %q, %v", form, got, err)
		}
	}
}

func packed(data []byte) []byte {
	var out bytes.Buffer
	packer := gzip.NewWriter(&out)
	_, _ = packer.Write(data)
	packer.Close()
	return out.Bytes()
}

func TestGzipIsKnownByItsBytes(t *testing.T) {
	text := bytes.Repeat([]byte("record "), 50_000)
	for _, body := range [][]byte{text, packed(text), packed(packed(text))} {
		for _, header := range []string{"gzip", "identity"} {
			address := serve(t, func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("Content-Encoding", header)
				_, _ = w.Write(body)
			})
			if got, err := get(t, address, fetch.Options{}); got != string(text) {
				t.Errorf("%d bytes as %s gave %d, %v", len(body), header, len(got), err)
			}
		}
	}
}

func TestAnEndlessBombIsRefused(t *testing.T) {
	member := packed(make([]byte, 4<<20))
	_, err := get(t, serve(t, func(w http.ResponseWriter, _ *http.Request) {
		for err := error(nil); err == nil; {
			_, err = w.Write(member)
		}
	}), fetch.Options{})
	wantError(t, err, harvest.TooLarge, "256 MiB")
}

func TestSlowAndBrokenAnswers(t *testing.T) {
	drip := func(size int) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			for r.Context().Err() == nil {
				_, _ = w.Write(make([]byte, size))
				_ = http.NewResponseController(w).Flush()
				time.Sleep(5 * time.Millisecond)
			}
		}
	}
	for _, handler := range []http.HandlerFunc{drip(1), drip(2000), func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }} {
		_, err := get(t, serve(t, handler), fetch.Options{Timeout: 200 * time.Millisecond})
		wantError(t, err, harvest.TimedOut, "timed out")
	}
	_, err := get(t, serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Length", "100")
		fmt.Fprint(w, "short")
	}), fetch.Options{})
	wantError(t, err, harvest.Temporary, "broke")
}

func TestRetryAfter(t *testing.T) {
	for value, want := range map[string]time.Duration{
		"120": 2 * time.Minute, "Mon, 15 Jun 2026 02:00:30 GMT": 30 * time.Second, "Mon, 15 Jun 2026 01:00:00 GMT": 0, "soon": 0, "-5": 0,
	} {
		_, err := get(t, serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", "Mon, 15 Jun 2026 02:00:00 GMT")
			w.Header().Set("Retry-After", value)
			w.WriteHeader(http.StatusTooManyRequests)
		}), fetch.Options{})
		if failure, ok := errors.AsType[*harvest.Error](err); !ok || failure.RetryAfter != want {
			t.Errorf("%s: %#v", value, err)
		}
	}
}
