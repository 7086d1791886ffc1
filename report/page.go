package report

import (
	"net/url"
	"regexp"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
)

// page is what all pages show at their top and bottom.
type page struct {
	theme
	Language, Title, Name string
	Intro                 []string
	Contact               contact
	Time, Since           time.Time
	SmallSample           int
	// WholeRecord means that the rules on the rest of the record ran in some source.
	WholeRecord bool
	// UNIMARC means that some checked records are in that format.
	UNIMARC bool
}

var blankLine = regexp.MustCompile(`\n\s*\n`)

func (w *Writer) page(l *locale, title string, since time.Time) page {
	p := page{theme: w.theme, Language: l.Language(), Title: title, Name: l.Name, Contact: w.contact,
		Time: w.report.Time, Since: since, SmallSample: w.report.SmallSample}
	p.WholeRecord = w.report.Whole.Tally.Families[audit.Record].Applicable > 0
	p.UNIMARC = w.report.Whole.Tally.UNIMARC > 0
	if intro := strings.TrimSpace(l.Intro); intro != "" {
		p.Intro = blankLine.Split(intro, -1)
	}
	return p
}

// contact is whom to write to. Address is the e-mail or web address in Text, if it has one.
type contact struct {
	Text, Address, URL string
}

var (
	mailAddress = regexp.MustCompile(`[\pL\pN._+'-]+@[\pL\pN-]+(\.[\pL\pN-]+)+`)
	webAddress  = regexp.MustCompile(`https?://[^\s<>]*[^\s<>.,;)]`)
)

func newContact(text string) contact {
	if address := webAddress.FindString(text); address != "" && !mailAddress.MatchString(text) {
		return contact{text, address, webLink(address)}
	}
	if address := mailAddress.FindString(text); address != "" {
		return contact{text, address, "mailto:" + address}
	}
	return contact{Text: text, Address: text}
}

// about names the finding in the subject of a message to the contact.
func (c contact) about(f Finding) *contact {
	if strings.HasPrefix(c.URL, "mailto:") {
		subject := f.ID + " (" + f.Rule + ", " + clip(f.Record, longestIdentifier) + ")"
		c.URL += "?subject=" + strings.ReplaceAll(url.QueryEscape(subject), "+", "%20")
	}
	return &c
}

// longestLink is the longest address that Excel follows.
const longestLink = 2079

// webLink returns address if following it can only open a web page, and else "".
func webLink(address string) string {
	if address == "" || len(address) > longestLink {
		return ""
	}
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || (u.Scheme != "http" && u.Scheme != "https") {
		return ""
	}
	return address
}
