package desk

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/net/html"

	"github.com/marcaudit/marcaudit/internal/mail"
)

type previewPage struct {
	mail.Message
	Code, Library string
	// Document is the message's HTML, for a frame that can run and fetch nothing.
	Document string
}

const (
	// previewPatience is how long the page waits for a message, before it asks the person to wait.
	previewPatience = 250 * time.Millisecond
	// previewLife is how long a composed message is kept for the waiting page, since it goes out of date.
	previewLife = 20 * time.Second
)

func (v *visit) previewedLibrary() (string, error) {
	outline, err := v.Findings.Outline(v.ctx)
	if err != nil {
		return "", err
	}
	code := v.query("library")
	if isNoLibrary(code) || !slices.Contains(outline.Codes, code) {
		return "", refuse(http.StatusNotFound, "desk.preview.unknown")
	}
	return code, nil
}

// preview composes the message in a task, since a large library's takes long.
func preview(v *visit) error {
	code, err := v.previewedLibrary()
	if err != nil {
		return err
	}
	t := v.server.tasks.find(previewTask(code, v.query("task")))
	if t == nil {
		number := rand.Text()
		t = v.startPreview(code, number)
		if !t.endsWithin(previewPatience) {
			return v.redirect(v.here("task", number))
		}
	}
	if !t.hasEnded() {
		return v.askToWait()
	}
	v.server.tasks.forget(t)
	if t.outcome.message == nil {
		return &refusal{http.StatusInternalServerError, t.outcome}
	}
	p := previewPage{Message: *t.outcome.message, Code: code, Library: v.libraryName(code)}
	p.Document, v.framedStyle, err = withStyleSheet(p.HTML)
	if err = cmp.Or(err, v.noteStaleness()); err != nil {
		return err
	}
	return v.render("preview", "desk.preview.title", p)
}

func previewTask(code, number string) string { return "preview " + number + " " + code }

func (v *visit) startPreview(code, number string) *task {
	t := v.server.tasks.start(previewTask(code, number), "/", func(ctx context.Context) *notice {
		m, err := v.Mail.PreviewText(ctx, code)
		if err != nil {
			return trouble("desk.refusal.failure", err)
		}
		return &notice{message: &m}
	})
	go func() {
		<-t.ended
		time.AfterFunc(previewLife, func() { v.server.tasks.forget(t) })
	}()
	return t
}

func downloadPreview(v *visit) error {
	code, err := v.previewedLibrary()
	if err != nil {
		return err
	}
	m, err := v.Mail.Preview(v.ctx, code)
	if err != nil {
		return err
	}
	body, err := m.Bytes()
	if err != nil {
		return err
	}
	v.attach("message.eml")
	_, _ = v.w.Write(body) // The browser may have left.
	return nil
}

// withStyleSheet gathers the styles of an e-mail into one sheet, which the page's policy can allow by its digest.
func withStyleSheet(document string) (rewritten, sheet string, err error) {
	root, err := html.Parse(strings.NewReader(document))
	if err != nil {
		return "", "", err
	}
	var head *html.Node
	var rules strings.Builder
	for i, node := range slices.Collect(root.Descendants()) {
		if node.Type != html.ElementNode {
			continue
		}
		switch {
		case node.Data == "head":
			head = node
		case node.Data == "style" && node.FirstChild != nil:
			rules.WriteString(node.FirstChild.Data)
			node.Parent.RemoveChild(node)
		}
		for j, attribute := range node.Attr {
			if attribute.Key == "style" {
				node.Attr[j] = html.Attribute{Key: "data-style", Val: strconv.Itoa(i)}
				fmt.Fprintf(&rules, `[data-style="%d"]{%s}`, i, attribute.Val)
			}
		}
	}
	// Without this sign, nothing in the sheet can end its element.
	sheet = strings.ReplaceAll(rules.String(), "<", `\3c `)
	style := &html.Node{Type: html.ElementNode, Data: "style"}
	style.AppendChild(&html.Node{Type: html.TextNode, Data: sheet})
	head.AppendChild(style)
	var out strings.Builder
	err = html.Render(&out, root)
	return out.String(), sheet, err
}
