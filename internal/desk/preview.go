package desk

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/html"

	"github.com/marcaudit/marcaudit/internal/mail"
)

type previewPage struct {
	mail.Message
	Code, Library string
	// Document is the message's HTML, for a frame that can run and fetch nothing.
	Document string
}

func (v *visit) previewMessage(compose func(context.Context, string) (mail.Message, error)) (mail.Message, error) {
	outline, err := v.Findings.Outline(v.ctx)
	if err != nil {
		return mail.Message{}, err
	}
	code := v.query("library")
	if isNoLibrary(code) || !slices.Contains(outline.Codes, code) {
		return mail.Message{}, refuse(http.StatusNotFound, "desk.preview.unknown")
	}
	return compose(v.ctx, code)
}

func preview(v *visit) (err error) {
	p := previewPage{Code: v.query("library"), Library: v.libraryName(v.query("library"))}
	p.Message, err = v.previewMessage(v.Mail.PreviewText)
	if err != nil {
		return err
	}
	p.Document, v.framedStyle, err = withStyleSheet(p.HTML)
	if err = cmp.Or(err, v.noteStaleness()); err != nil {
		return err
	}
	return v.render("preview", "desk.preview.title", p)
}

func downloadPreview(v *visit) error {
	m, err := v.previewMessage(v.Mail.Preview)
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
