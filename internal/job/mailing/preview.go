package mailing

import (
	"context"

	"github.com/marcaudit/marcaudit/audit"
	"github.com/marcaudit/marcaudit/internal/mail"
	"github.com/marcaudit/marcaudit/report"
)

// Preview returns a library's message as a dry run composes it, and writes nothing.
func (j *Job) Preview(ctx context.Context, code string) (mail.Message, error) {
	return j.previewWith(ctx, code, (*batch).institutionEmail)
}

// PreviewText is Preview with the attachments only named, since a large library's take long to make.
// It supposes that they fit within max_size.
func (j *Job) PreviewText(ctx context.Context, code string) (mail.Message, error) {
	return j.previewWith(ctx, code, func(b *batch, _ context.Context, in report.Institution) (email, error) {
		e, stem := b.reportEmail(in.Code), b.dated(b.writer.FileName(in.Code))
		files := report.MailFiles{Page: stem + ".html", List: stem + ".xlsx"}
		words, err := b.writer.InstitutionMail(in, files)
		if err == nil {
			_, err = b.fill(&e, words, mail.Attachment{Name: files.Page}, mail.Attachment{Name: files.List})
		}
		return e, err
	})
}

func (j *Job) previewWith(ctx context.Context, code string, compose func(*batch, context.Context, report.Institution) (email, error)) (m mail.Message, err error) {
	b := j.newBatch(Options{DryRun: true, Institution: code})
	b.part.Detailed = func(other string, _ audit.Tally) bool { return other == code }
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
