package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
	"github.com/marcaudit/marcaudit/report"
)

// errHeld is wrapped by the error of a mailing that an incomplete harvest stopped.
var errHeld = errors.New("no library was mailed")

const heldAlert = "held reports"

// mailing is one round of reports: it decides who gets one, and composes them.
type mailing struct {
	MailOptions
	p        *Pipeline
	settings *config.Mail
	book     addressBook
	divert   []mail.Address
	// due is the time for which the service scheduled the round. Whoever has had a message since is done.
	due time.Time

	// last and lastSent are by institution, with the QA team under "".
	last     map[string]store.Message
	lastSent map[string]time.Time

	auditID int64
	result  *report.Report
	writer  *report.Writer
	// picked is the code that Institution stands for.
	picked string
}

func (p *Pipeline) newMailing(o MailOptions) *mailing {
	settings := cmp.Or(p.config.Mail, config.PreviewMail())
	return &mailing{MailOptions: o, p: p, settings: settings, book: p.addressBook(settings), last: map[string]store.Message{}}
}

// isTrial reports whether nothing is to be marked as sent.
func (m *mailing) isTrial() bool { return m.DryRun || m.To != "" }

// compose passes each message that is due to post, the QA team's last.
func (m *mailing) compose(ctx context.Context, post func(letter) error) error {
	baselines, err := m.p.store.Baselines(ctx)
	if err == nil {
		err = m.readHistory(ctx)
	}
	if err != nil {
		return err
	}
	baseline := func(code string) int64 { return baselines[store.MailReader(code)] }
	return m.p.withResult(ctx, baseline, func(auditID int64, r *report.Report) (err error) {
		if m.p.config.Mail != nil {
			r.Contact = cmp.Or(r.Contact, m.settings.Addresses.ReplyTo.Address)
		}
		m.auditID, m.result = auditID, r
		if m.writer, err = report.New(*r); err != nil {
			return err
		}
		libraries, err := m.libraries()
		if err != nil {
			return err
		}
		if held := m.held(); held != nil {
			return errors.Join(m.postOverview(report.Dispatch{Held: true}, post), held)
		}
		dispatch, err := m.postReports(ctx, libraries, post)
		if err != nil || m.Institution != "" || m.turn("") != isDue {
			return err
		}
		return m.postOverview(dispatch, post)
	})
}

func (m *mailing) readHistory(ctx context.Context) error {
	messages, err := m.p.store.Outbox(ctx)
	if err != nil {
		return err
	}
	for _, message := range messages {
		if message.Kind == store.ReportMessage {
			m.last[message.Topic] = message
		}
	}
	m.lastSent, err = m.p.store.LastSent(ctx)
	return err
}

// libraries returns those that have records, or the one that was picked.
func (m *mailing) libraries() ([]report.Institution, error) {
	all := slices.DeleteFunc(slices.Clone(m.result.Institutions), func(in report.Institution) bool {
		return in.Code == audit.Unattributed || in.Code == audit.OtherAgencies || in.Tally.Records == 0
	})
	slices.SortFunc(all, func(a, b report.Institution) int { return cmp.Compare(a.Code, b.Code) })
	if m.Institution == "" {
		return all, nil
	}
	m.picked = strings.TrimSpace(m.Institution)
	for _, in := range m.p.config.Institutions {
		if slices.ContainsFunc(in.Aliases, func(alias string) bool { return strings.EqualFold(alias, m.picked) }) {
			m.picked = in.Code
		}
	}
	var codes []string
	for _, in := range all {
		if codes = append(codes, in.Code); !strings.EqualFold(in.Code, m.picked) {
			continue
		}
		if m.picked = in.Code; len(m.book[in.Code]) == 0 && !m.isTrial() {
			return nil, fmt.Errorf("%s has no e-mail address; give it one in the list of institutions", in.Code)
		}
		return []report.Institution{in}, nil
	}
	hint := ""
	if nearest := suggest.Nearest(m.picked, codes); nearest != "" {
		hint = fmt.Sprintf("; did you mean %q?", nearest)
	}
	return nil, fmt.Errorf("the last audit has no records of an institution %q%s", m.Institution, hint)
}

// held returns why libraries are not to be mailed, or nil.
func (m *mailing) held() error {
	var names []string
	for _, source := range m.result.Sources {
		if source.State != store.StateComplete {
			names = append(names, source.Name)
		}
	}
	if len(names) == 0 || m.settings.SendIncomplete {
		return nil
	}
	return Unfinished(fmt.Errorf("%w, because the harvest of %s was not complete at the last audit; harvest and audit again, or set send_incomplete = true under [mail]",
		errHeld, strings.Join(names, ", ")))
}

type turn int

const (
	isDue turn = iota
	// hasThisReport means that it was sent, is queued, or was refused for the same addresses.
	hasThisReport
	isTooSoon
)

func (m *mailing) turn(code string) turn {
	if m.Force || m.isTrial() {
		return isDue
	}
	last, mailed := m.last[code]
	var addresses []string
	reached := false
	for _, d := range last.Deliveries {
		addresses = append(addresses, d.Address)
		reached = reached || d.State == mail.Sent
	}
	thisRound := mailed && (last.AuditID == m.auditID || !m.due.IsZero() && !last.Queued.Before(m.due))
	newAddress := slices.ContainsFunc(bareAddresses(m.book[code]), func(a string) bool { return !slices.Contains(addresses, a) })
	sent, everSent := m.lastSent[code]
	switch {
	case thisRound && (reached || !newAddress):
		return hasThisReport
	case everSent && m.p.now().Sub(sent) < m.settings.MinInterval.Duration:
		return isTooSoon
	}
	return isDue
}

func (m *mailing) postReports(ctx context.Context, libraries []report.Institution, post func(letter) error) (d report.Dispatch, err error) {
	had := 0
	for _, in := range libraries {
		switch turn := m.turn(in.Code); {
		case len(m.book[in.Code]) == 0 && m.Institution == "":
			d.NoAddress = append(d.NoAddress, in)
		case m.settings.SkipClean && in.Open == 0 && in.Fixed == 0 && m.Institution == "":
			d.Clean++
		case turn == isTooSoon:
			d.TooSoon++
		case turn == hasThisReport:
			if d.Mailed++; len(waitingFor(m.last[in.Code])) == 0 {
				had++
			}
		default:
			l, err := m.institutionLetter(ctx, in)
			if err == nil {
				err = cmp.Or(ctx.Err(), post(l))
			}
			if err != nil {
				return d, err
			}
			d.Mailed++
		}
	}
	m.logSkipped(d, had)
	return d, nil
}

func (m *mailing) logSkipped(d report.Dispatch, had int) {
	if len(d.NoAddress) > 0 {
		var codes []string
		for _, in := range d.NoAddress {
			codes = append(codes, in.Code)
		}
		m.p.log.Warn("libraries without an e-mail address get no report", "libraries", len(codes), "codes", strings.Join(codes, " "))
	}
	if had > 0 {
		m.p.log.Info("this report was already sent, or refused; --force mails it again", "libraries", had)
	}
	if d.TooSoon > 0 {
		m.p.log.Info("a report went out within min_interval; --force overrides that", "libraries", d.TooSoon)
	}
	if d.Clean > 0 {
		m.p.log.Info("nothing to report, and skip_clean is set", "libraries", d.Clean)
	}
}
