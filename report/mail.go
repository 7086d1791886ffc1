package report

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/text/message"
)

// Limits on what an e-mail shows. Its attachments have the rest.
const (
	examplesPerAction = 2
	rowsPerMailTable  = 5
	namesPerMail      = 100
	longestMailIntro  = 3000
)

// Mail is the words of an e-mail. HTML and Text say the same.
type Mail struct {
	Language, Subject string
	HTML, Text        string
}

// MailFiles is what comes with an e-mail. Any of it may be empty.
type MailFiles struct {
	// Page and List are the names of the attached page and spreadsheet.
	Page, List string
	// Link is the web address of a [Writer.Bundle], for a list that is too big to attach.
	Link      string
	Corrected CorrectedRecords
}

// CorrectedRecords is an attached file of an institution's records with their safe fixes made.
type CorrectedRecords struct {
	Name    string
	Records int
	// Harvested is when the copies were taken, DaysOld days before the e-mail.
	Harvested time.Time
	DaysOld   int
	// TooBig means that there are such records, but no room for them. The other fields are then empty.
	TooBig bool
}

// Dispatch tells the QA team who gets a report.
type Dispatch struct {
	// Held means that nobody does, since a harvest is not complete.
	Held bool
	// Mailed, TooSoon and Clean count the institutions that get one, that had one lately, and that have nothing to report.
	Mailed, TooSoon, Clean int
	NoAddress              []Institution
	// Waiting get their reports once the QA team approves. They are not counted in Mailed.
	Waiting []Recipient
}

// Recipient is an institution and its addresses.
type Recipient struct {
	Institution
	Addresses []string
}

// mailFrame is what both e-mails show.
type mailFrame struct {
	page
	Figures Figures
	Files   MailFiles
	Subject string
	Cards   []rateCard
	// OtherwiseClosed accounts for the findings that are gone and not fixed.
	OtherwiseClosed []count
	// Families have the rates of each, where the whole record is checked.
	Families []part
}

// institutionMail is the data of mail/institution.html and .txt. It holds nothing of another institution.
type institutionMail struct {
	mailFrame
	Code       string
	Tier       tier
	Unfinished bool
	Findings   int
	Actions    []action
	Outcomes   outcomes
}

// overviewMail is the data of mail/overview.html and .txt.
type overviewMail struct {
	mailFrame
	Dispatch   Dispatch
	Unfinished bool
	Sources    []sourceRow
	// Practices are the first few, and the overview has MorePractices besides.
	Practices     []practiceRow
	MorePractices int
	Unused        unusedCodes
	// NoAddress names the first of Dispatch.NoAddress.
	NoAddress        string
	Libraries, Rules []barRow
	// Waiting describes the first of Dispatch.Waiting, and MoreWaiting counts the rest.
	Waiting          []waitingRow
	MoreWaiting      int
	OftenWrong       []ruleRow
	UndecidedAnswers int
}

type waitingRow struct {
	Name, Addresses  string
	Open, New, Fixed int
}

// rateCard is a headline with bars for now, for last time and for the median, all to one scale.
type rateCard struct {
	headline
	Bar      bar
	Compared []barRow
}

// barRow is a labelled rate.
type barRow struct {
	Label, Value, Detail string
	Bar                  bar
}

// bar is drawn with two table cells. Width is in percent, and Tone a severity or "".
type bar struct {
	Width int
	Tone  string
}

// Rest is the width of the empty cell.
func (b bar) Rest() int { return 100 - b.Width }

func newBar(value, top float64, tone string) bar {
	if value <= 0 {
		return bar{0, tone}
	}
	return bar{min(max(int(100*value/top), 1), 100), tone}
}

// InstitutionMail words the e-mail to an institution, in its language.
func (w *Writer) InstitutionMail(in Institution, files MailFiles) (Mail, error) {
	list, err := w.worklist(in)
	if err != nil {
		return Mail{}, err
	}
	l := w.locale(in.Language)
	view := institutionMail{
		mailFrame: w.mailFrame(l, l.name(in), "mail.subject.institution", in.Figures, files),
		Code:      clip(in.Code, longestIdentifier), Tier: w.tierOf(in), Unfinished: w.unfinished(), Actions: w.actions(l, in, list),
	}
	for _, g := range list.groups {
		view.Findings += g.findings
	}
	for _, a := range view.Actions {
		sayOnce(a.Examples)
	}
	room := outcomesInMail
	for examples := examplesPerAction; ; examples-- {
		view.Outcomes = l.outcomes(in, room)
		room.groups, room.described = room.groups/2, room.described/2
		for i, a := range view.Actions {
			view.Actions[i].Examples = a.Examples[:min(examples, len(a.Examples))]
		}
		mail, err := renderMail(l, "institution", view.Subject, view)
		if err != nil || examples == 0 || !mail.wouldBeClipped() {
			return mail, err
		}
	}
}

// sayOnce takes the message off each example that repeats the first one's.
func sayOnce(examples []example) {
	for i := 1; i < len(examples); i++ {
		if examples[i].Message == examples[0].Message {
			examples[i].Message = ""
		}
	}
}

// wouldBeClipped measures the encoded message, in which a byte outside ASCII takes three. Gmail clips near 102 kB.
func (m Mail) wouldBeClipped() bool {
	size := len(m.HTML)
	for _, b := range []byte(m.HTML) {
		if b > '~' || b == '=' {
			size += 2
		}
	}
	return size > 76_000
}

// OverviewMail words the e-mail to the QA team.
func (w *Writer) OverviewMail(d Dispatch, files MailFiles) (Mail, error) {
	l, subject := w.locale(""), "mail.subject.overview"
	if d.Held {
		subject = "mail.subject.held"
	} else if len(d.Waiting) > 0 {
		subject = "mail.subject.approve"
	}
	overview := w.overview(l, false)
	view := overviewMail{mailFrame: w.mailFrame(l, overview.Title, subject, w.report.Whole, files),
		Dispatch: d, Unfinished: overview.Unfinished, Sources: overview.Sources, NoAddress: l.nameList(d.NoAddress)}
	view.Practices = overview.Practices[:min(len(overview.Practices), rowsPerMailTable)]
	view.MorePractices = len(overview.Practices) - len(view.Practices)
	view.OftenWrong, view.UndecidedAnswers = overview.OftenWrong[:min(len(overview.OftenWrong), rowsPerMailTable)], overview.UndecidedAnswers
	view.Unused = w.unusedCodes(l, unusedPerMail)
	for _, r := range d.Waiting[:min(len(d.Waiting), namesPerMail)] {
		view.Waiting = append(view.Waiting, waitingRow{clip(l.name(r.Institution), 60), clip(strings.Join(r.Addresses, ", "), 100), r.Open, r.New, r.Fixed})
	}
	view.MoreWaiting = len(d.Waiting) - len(view.Waiting)
	for _, row := range overview.Institutions {
		if r := row.Errors.Rate; row.Tier == ranked && r.N > 0 && len(view.Libraries) < rowsPerMailTable {
			view.Libraries = append(view.Libraries, barRow{row.Name, r.Percent, r.Count, newBar(r.Value, overview.Institutions[0].Errors.Rate.Value, "error")})
		}
	}
	for _, row := range overview.GridRules[:min(len(overview.GridRules), rowsPerMailTable)] {
		length := newBar(float64(row.All.N), float64(overview.GridRules[0].All.N), string(row.Rule.Severity))
		view.Rules = append(view.Rules, barRow{row.Rule.Title, row.All.Count, l.severity(row.Rule.Severity), length})
	}
	return renderMail(l, "overview", view.Subject, view)
}

// nameList names the institutions with most records, since a catalogue can hold thousands of codes.
func (l *locale) nameList(all []Institution) string {
	all = slices.SortedStableFunc(slices.Values(all), func(a, b Institution) int { return cmp.Compare(b.Tally.Records, a.Tally.Records) })
	var names []string
	for _, in := range all[:min(len(all), namesPerMail)] {
		name := clip(in.Code, 30)
		if in.Name != "" && in.Name != in.Code {
			name = clip(in.Name, 50) + " (" + name + ")"
		}
		names = append(names, name)
	}
	if len(all) > namesPerMail {
		names = append(names, "…")
	}
	return strings.Join(names, ", ")
}

func (w *Writer) mailFrame(l *locale, title, subjectID string, f Figures, files MailFiles) mailFrame {
	files.Link = webLink(files.Link)
	frame := mailFrame{page: w.page(l, title, f.Since), Figures: f, Files: files, Cards: w.rateCards(l, f), OtherwiseClosed: l.otherwiseClosed(f.Closed),
		Subject: l.Text(subjectID, message.With("Date", l.day(w.report.Time)), message.With("Library", title))}
	if f.Tally.Families[audit.Record].Applicable > 0 {
		frame.Families = l.parts(f)[:len(familiesIn(f.Tally))]
	}
	room := longestMailIntro
	for i, paragraph := range frame.Intro {
		room -= len([]rune(paragraph))
		if room < 0 {
			frame.Intro = frame.Intro[:i]
			break
		}
	}
	return frame
}

func (w *Writer) rateCards(l *locale, f Figures) []rateCard {
	var highest float64
	for _, severity := range rated {
		highest = max(highest, share(f.Tally.Checked, severity), share(f.Before.Checked, severity), w.medians[severity])
	}
	// The margin keeps the longest bar from reading as "all records".
	top := min(1.25*highest, 1)
	var cards []rateCard
	for _, h := range w.headlines(l, f) {
		before, median := share(f.Before.Checked, h.Severity), w.medians[h.Severity]
		card := rateCard{headline: h, Bar: newBar(h.Rate.Value, top, string(h.Severity))}
		if h.Change != nil {
			card.Compared = append(card.Compared, barRow{Label: l.label("mail.last-time"), Value: l.percent(before), Bar: newBar(before, top, "")})
		}
		if h.Median != "" {
			card.Compared = append(card.Compared, barRow{Label: l.label("mail.median"), Value: h.Median, Bar: newBar(median, top, "")})
		}
		cards = append(cards, card)
	}
	return cards
}
