package mailing

import (
	"context"
	"errors"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/report"
)

var errNeedsFiles = errors.New("the message's words depend on its attachments")

// Preview returns a library's message as a dry run composes it, and writes nothing.
func (j *Job) Preview(ctx context.Context, code string) (mail.Message, error) {
	return j.previewBatch(code).previewWith(ctx, (*batch).institutionEmail)
}

// PreviewText is Preview for a caller that needs only the names of the attachments.
// It makes them only where the words depend on them.
func (j *Job) PreviewText(ctx context.Context, code string) (mail.Message, error) {
	b := j.previewBatch(code)
	b.part.WithoutRules = true
	m, err := b.previewWith(ctx, (*batch).emailWithEmptyFiles)
	if errors.Is(err, errNeedsFiles) {
		return j.Preview(ctx, code)
	}
	return m, err
}

func (j *Job) previewBatch(code string) *batch {
	b := j.newBatch(Options{DryRun: true, Institution: code})
	b.part.Detailed = func(other string, _ audit.Tally) bool { return other == code }
	return b
}

func (b *batch) previewWith(ctx context.Context, compose func(*batch, context.Context, report.Institution) (email, error)) (m mail.Message, err error) {
	err = b.withResult(ctx, func(libraries []report.Institution) (err error) {
		b.writer, err = report.New(b.result.Report)
		if err != nil {
			return err
		}
		e, err := compose(b, ctx, libraries[0])
		m = e.content
		return err
	})
	return m, err
}

func (b *batch) emailWithEmptyFiles(_ context.Context, in report.Institution) (email, error) {
	if b.settings.CorrectedRecords != "" || !b.hasAmpleRoom(in) {
		return email{}, errNeedsFiles
	}
	e, stem := b.reportEmail(in.Code), b.dated(b.writer.FileName(in.Code))
	_, err := b.fillInstitution(&e, in, mail.Attachment{Name: stem + ".html"}, mail.Attachment{Name: stem + ".xlsx"}, "", correctedFile{})
	return e, err
}

// hasAmpleRoom reports whether a library's page and workbook are far within max_size.
func (b *batch) hasAmpleRoom(in report.Institution) bool {
	// These are bytes of the encoded message. The page shows only the first findings of each rule.
	const frame, perShown, perListed, shownPerRule = 500_000, 6000, 800, 50
	size := frame + 2*len(b.result.Logo) + perShown*len(in.Answers) + perListed*in.Open
	for _, count := range in.Tally.Rules {
		size += perShown*min(count.Failing, shownPerRule) + perListed*count.Failing
	}
	return size <= b.settings.MaxBytes
}
