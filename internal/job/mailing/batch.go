package mailing

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/config"
	"github.com/marcaudit/marcaudit/internal/job"
	"github.com/marcaudit/marcaudit/internal/job/result"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/internal/store"
	"github.com/marcaudit/marcaudit/internal/text/suggest"
	"github.com/marcaudit/marcaudit/report"
)

// ErrHeld is wrapped by the error of a mailing that an incomplete harvest stopped.
var ErrHeld = errors.New("no library was mailed")

const heldAlert = "held reports"

// batch is one mailing of reports. It decides who gets one, and composes the messages.
type batch struct {
	Options
	job      *Job
	log      *slog.Logger
	settings *config.Mail
	book     addressBook
	divert   []mail.Address
	// scheduled is the time for which the service planned this mailing, or zero for a command.
	scheduled time.Time

	// last and lastSent are by institution, with the QA team under "".
	last     map[string]store.Message
	lastSent map[string]time.Time

	// part is zero unless the batch only shows something.
	part   result.Part
	view   *store.Snapshot
	result *result.Result
	writer *report.Writer
	// outcomes holds, by institution, those of its answers that it has not been told.
	outcomes map[string][]store.Answer
	// picked is the code that Institution stands for.
	picked string
}

func (j *Job) newBatch(o Options) *batch {
	settings := cmp.Or(j.Settings, config.PreviewMail())
	return &batch{Options: o, job: j, log: j.Log, settings: settings, book: j.addressBook(settings), last: map[string]store.Message{}}
}

// isTrial reports whether nothing is to be marked as sent.
func (b *batch) isTrial() bool { return b.DryRun || b.To != "" }

// withResult sets the result, and calls use with the libraries while its snapshot is open.
func (b *batch) withResult(ctx context.Context, use func(libraries []report.Institution) error) error {
	baselines, err := b.job.Store.Baselines(ctx)
	if err == nil {
		err = b.readHistory(ctx)
	}
	if err != nil {
		return err
	}
	baseline := func(code string, previousRound int64) int64 {
		// The team may be asked several times in one round, and each time sees the whole round's figures.
		if code == store.Whole && b.settings.Approve {
			return previousRound
		}
		return baselines[store.MailReader(code)]
	}
	return b.job.Store.View(ctx, func(v *store.Snapshot) error {
		r, err := b.job.Results.BuildPart(ctx, v, baseline, b.part)
		if err != nil {
			return err
		}
		if b.job.Settings != nil {
			r.Contact = cmp.Or(r.Contact, b.settings.Addresses.ReplyTo.Address)
		}
		b.view, b.result = v, r
		b.outcomes = r.ShowAnswers(func(a store.Answer) bool { return !a.Told })
		libraries, err := b.libraries()
		if err != nil {
			return err
		}
		return use(libraries)
	})
}

// compose passes each message that is due to emit, the QA team's last.
func (b *batch) compose(ctx context.Context, emit func(email) error) error {
	return b.withResult(ctx, func(libraries []report.Institution) (err error) {
		b.writer, err = report.New(b.result.Report)
		if err != nil {
			return err
		}
		if err := b.checkApproved(ctx, libraries); err != nil {
			return err
		}
		if held := b.held(); held != nil {
			return errors.Join(b.emitOverview(report.Dispatch{Held: true}, emit), held)
		}
		if b.settings.Approve && !b.isTrial() {
			return b.composeUnderApproval(ctx, libraries, emit)
		}
		dispatch, err := b.emitReports(ctx, libraries, emit)
		if err == nil && !b.isTrial() {
			// Reports may have been waiting when approve was switched off.
			err = b.noteApproved(ctx)
		}
		overviewIsDue := b.Institution == "" && b.dueState("") == isDue
		if err != nil || !overviewIsDue {
			return err
		}
		return b.emitOverview(dispatch, emit)
	})
}

func (b *batch) readHistory(ctx context.Context) error {
	messages, err := b.job.Store.Outbox(ctx)
	if err != nil {
		return err
	}
	for _, message := range messages {
		if message.Kind == store.ReportMessage {
			b.last[message.Topic] = message
		}
	}
	b.lastSent, err = b.job.Store.LastSentOrUnconfirmed(ctx)
	return err
}

// libraries returns those that have records, or the one that was picked.
func (b *batch) libraries() ([]report.Institution, error) {
	all := slices.DeleteFunc(slices.Clone(b.result.Institutions), func(in report.Institution) bool {
		return in.Code == audit.Unattributed || in.Code == audit.OtherAgencies || in.Tally.Records == 0
	})
	slices.SortFunc(all, func(a, b report.Institution) int { return cmp.Compare(a.Code, b.Code) })
	if b.Institution == "" {
		return all, nil
	}
	b.picked = strings.TrimSpace(b.Institution)
	for _, in := range b.job.Institutions {
		if slices.ContainsFunc(in.Aliases, func(alias string) bool { return strings.EqualFold(alias, b.picked) }) {
			b.picked = in.Code
		}
	}
	var codes []string
	for _, in := range all {
		codes = append(codes, in.Code)
		if !strings.EqualFold(in.Code, b.picked) {
			continue
		}
		b.picked = in.Code
		if len(b.book[in.Code]) == 0 && !b.isTrial() {
			return nil, fmt.Errorf("%s has no e-mail address; give it one in the list of institutions", in.Code)
		}
		return []report.Institution{in}, nil
	}
	hint := ""
	if nearest := suggest.Nearest(b.picked, codes); nearest != "" {
		hint = fmt.Sprintf("; did you mean %q?", nearest)
	}
	return nil, fmt.Errorf("the last audit has no records of an institution %q%s", b.Institution, hint)
}

// held returns why libraries are not to be mailed, or nil.
func (b *batch) held() error {
	var names []string
	for _, source := range b.result.Sources {
		if source.State != store.StateComplete {
			names = append(names, source.Name)
		}
	}
	if len(names) == 0 || b.settings.SendIncomplete {
		return nil
	}
	return job.Unfinished(fmt.Errorf("%w, because the harvest of %s was not complete at the last audit; harvest and audit again, or set send_incomplete = true under [mail]",
		ErrHeld, strings.Join(names, ", ")))
}

// dueState says whether a recipient is to get this report.
type dueState int

const (
	isDue dueState = iota
	// hasThisReport means that it was sent, is queued, or was refused for the same addresses.
	hasThisReport
	isTooSoon
)

func (b *batch) dueState(code string) dueState {
	if b.Force || b.isTrial() {
		return isDue
	}
	last, mailed := b.last[code]
	var addresses []string
	reached := false
	for _, d := range last.Deliveries {
		addresses = append(addresses, d.Address)
		reached = reached || d.State == mail.Sent
	}
	hasNewOutcome := slices.ContainsFunc(b.outcomes[code], func(a store.Answer) bool { return !a.Queued })
	sameNews := last.AuditID == b.result.Last.ID && !hasNewOutcome
	sinceScheduled := !b.scheduled.IsZero() && !last.Queued.Before(b.scheduled)
	sameReport := mailed && (sameNews || sinceScheduled)
	newAddress := slices.ContainsFunc(bareAddresses(b.book[code]), func(a string) bool { return !slices.Contains(addresses, a) })
	sent, everSent := b.lastSent[code]
	switch {
	case sameReport && (reached || !newAddress):
		return hasThisReport
	case everSent && b.job.Clock.Now().Sub(sent) < b.settings.MinInterval.Duration:
		return isTooSoon
	}
	return isDue
}

// emitReports composes the libraries' messages that are due. With a nil emit it only lists them as waiting.
func (b *batch) emitReports(ctx context.Context, libraries []report.Institution, emit func(email) error) (d report.Dispatch, err error) {
	toAll := b.Institution == ""
	alreadyMailed := 0
	for _, in := range libraries {
		state := b.dueState(in.Code)
		hasFindings := hasFaults(in.Tally) || in.Open > 0 || in.Fixed > 0
		clean := !hasFindings && len(b.outcomes[in.Code]) == 0
		switch {
		case toAll && len(b.book[in.Code]) == 0:
			d.NoAddress = append(d.NoAddress, in)
		case toAll && b.settings.SkipClean && clean:
			d.Clean++
		case state == isTooSoon:
			d.TooSoon++
		case state == hasThisReport:
			d.Mailed++
			if len(b.last[in.Code].WaitingFor()) == 0 {
				alreadyMailed++
			}
		case emit == nil:
			d.Waiting = append(d.Waiting, report.Recipient{Institution: in, Addresses: bareAddresses(b.book[in.Code])})
		default:
			e, err := b.institutionEmail(ctx, in)
			if err == nil {
				err = cmp.Or(ctx.Err(), emit(e))
			}
			if err != nil {
				return d, err
			}
			d.Mailed++
		}
	}
	b.logSkipped(d, alreadyMailed)
	return d, nil
}

func (b *batch) logSkipped(d report.Dispatch, alreadyMailed int) {
	if len(d.NoAddress) > 0 {
		var codes []string
		for _, in := range d.NoAddress {
			codes = append(codes, in.Code)
		}
		b.log.Warn("libraries without an e-mail address get no report", "libraries", len(codes), "codes", strings.Join(codes, " "))
	}
	if alreadyMailed > 0 {
		b.log.Info("this report was already sent, refused or left unconfirmed; --force mails it again", "libraries", alreadyMailed)
	}
	if d.TooSoon > 0 {
		b.log.Info("a report went out within min_interval; --force overrides that", "libraries", d.TooSoon)
	}
	if d.Clean > 0 {
		b.log.Info("nothing to report, and skip_clean is set", "libraries", d.Clean)
	}
}
