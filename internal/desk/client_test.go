package desk_test

import (
	"bytes"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/net/html"

	"github.com/marcaudit/marcaudit/internal/job/harvesting"
	"github.com/marcaudit/marcaudit/internal/job/jobtest"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// client is a browser without scripts on a site's desk.
type client struct {
	*jobtest.MailSite
	http   *http.Client
	link   string
	origin string
}

// newClient starts the desk, and does not follow its link.
func newClient(s *jobtest.MailSite) *client {
	s.Jobs.Desk.Settings.Listen, s.Jobs.Desk.User = "127.0.0.1:0", "jana"
	server, err := s.Jobs.Desk.Start(s.T.Context())
	s.Must(err)
	s.T.Cleanup(server.Stop)
	return clientOf(s, server.Link())
}

func clientOf(s *jobtest.MailSite, link string) *client {
	jar, err := cookiejar.New(nil)
	s.Must(err)
	return &client{MailSite: s, http: &http.Client{Jar: jar}, link: link, origin: link[:strings.LastIndex(link, "/")]}
}

func openDesk(s *jobtest.MailSite) *client {
	c := newClient(s)
	c.get(strings.TrimPrefix(c.link, c.origin))
	return c
}

// reply is an answer of the desk, after any redirects.
type reply struct {
	client *client
	status int
	header http.Header
	url    string
	body   string
}

func (c *client) request(method, path string, body io.Reader) *http.Request {
	r, err := http.NewRequestWithContext(c.T.Context(), method, c.origin+path, body)
	c.Must(err)
	return r
}

func (c *client) do(r *http.Request) reply {
	c.T.Helper()
	response, err := c.http.Do(r)
	c.Must(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	c.Must(err)
	got := reply{c, response.StatusCode, response.Header, response.Request.URL.RequestURI(), string(body)}
	if got.header.Get("Refresh") != "" {
		time.Sleep(50 * time.Millisecond)
		return c.get(got.url)
	}
	if strings.Contains(got.body, message.Missing) || strings.Contains(got.body, "<no value>") {
		c.T.Errorf("%s lacks a message:\n%s", got.url, got.text())
	}
	return got
}

func (c *client) get(path string) reply {
	c.T.Helper()
	return c.do(c.request(http.MethodGet, path, nil))
}

func (c *client) post(path string, form url.Values) reply {
	c.T.Helper()
	r := c.request(http.MethodPost, path, strings.NewReader(form.Encode()))
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return c.do(r)
}

func (c *client) upload(path string, form url.Values, name string, content []byte) reply {
	c.T.Helper()
	var body bytes.Buffer
	parts := multipart.NewWriter(&body)
	for field := range form {
		c.Must(parts.WriteField(field, form.Get(field)))
	}
	if name != "" {
		file, err := parts.CreateFormFile("file", name)
		c.Must(err)
		_, err = file.Write(content)
		c.Must(err)
	}
	c.Must(parts.Close())
	r := c.request(http.MethodPost, path, &body)
	r.Header.Set("Content-Type", parts.FormDataContentType())
	return c.do(r)
}

func (r reply) elements(name string) (found []*html.Node) {
	root, err := html.Parse(strings.NewReader(r.body))
	r.client.Must(err)
	for node := range root.Descendants() {
		if node.Type == html.ElementNode && node.Data == name {
			found = append(found, node)
		}
	}
	return found
}

func attribute(node *html.Node, name string) string {
	for _, a := range node.Attr {
		if a.Key == name {
			return a.Val
		}
	}
	return ""
}

// text returns what the main part of the page says, or the whole of what is no page.
func (r reply) text() string {
	main := r.elements("main")
	if len(main) == 0 {
		return r.body
	}
	var text strings.Builder
	for node := range main[0].Descendants() {
		if node.Type == html.TextNode {
			text.WriteString(node.Data)
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func (r reply) says(parts ...string) reply {
	r.client.T.Helper()
	r.client.Contains(r.text(), parts...)
	return r
}

// form returns the hidden fields of the first form with an action, its boxes as if ticked, and these names and values.
func (r reply) form(action string, pairs ...string) url.Values {
	r.client.T.Helper()
	forms := r.elements("form")
	i := slices.IndexFunc(forms, func(form *html.Node) bool { return attribute(form, "action") == action })
	if i < 0 {
		r.client.T.Fatalf("%s has no form for %s:\n%s", r.url, action, r.text())
	}
	values := url.Values{}
	for node := range forms[i].Descendants() {
		if kind := attribute(node, "type"); kind == "hidden" || kind == "checkbox" {
			values.Add(attribute(node, "name"), attribute(node, "value"))
		}
	}
	for pair := range slices.Chunk(pairs, 2) {
		values.Set(pair[0], pair[1])
	}
	return values
}

func (r reply) submit(action string, pairs ...string) reply {
	r.client.T.Helper()
	return r.client.post(action, r.form(action, pairs...))
}

// findings returns the IDs of those that the page lists.
func (r reply) findings() (ids []string) {
	for _, node := range slices.Concat(r.elements("li"), r.elements("article")) {
		if id := attribute(node, "data-finding"); id != "" {
			ids = append(ids, id)
		}
	}
	return ids
}

func (r reply) further() string {
	for _, node := range r.elements("a") {
		if attribute(node, "rel") == "next" {
			return attribute(node, "href")
		}
	}
	return ""
}

// auditRecords harvests and audits records that are given as lines of fields.
func auditRecords(s *jobtest.MailSite, records ...string) {
	s.T.Helper()
	s.Must(os.WriteFile(filepath.Join(s.Dir, "catalogue.xml"), []byte(strings.Join(records, "\n")), 0o600))
	s.Must(s.Jobs.Harvest.Run(s.T.Context(), harvesting.Options{Full: true}))
	s.Must(s.Jobs.Audit.Run(s.T.Context()))
}

func book(id, library, title string, fields ...string) string {
	return fmt.Sprintf("LDR 00000nam a2200000 i 4500\n001 %s\n008 200101s2020    xxu           000 0 eng d\n040 ## $a%s\n245 00 $a%s\n%s\n",
		id, library, title, strings.Join(fields, "\n"))
}

const wrongISBN = "020 ## $a9780306406158"
